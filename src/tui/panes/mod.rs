//! The four panes of the home screen.

pub mod clusters;
mod model;
pub mod spectrum;
mod thresholds;

use super::app::{App, Pane};
use super::draw::Canvas;
use super::keys::Action;

pub fn draw(app: &App, canvas: &mut Canvas) {
    if app.place.is_zoomed {
        return draw_pane(app, app.place.pane, canvas);
    }
    let (width, height) = (canvas.width, canvas.height);
    let left = (width * 2 / 5).clamp(30, 48);
    let settings = (height * 2 / 5).clamp(5, thresholds::HEIGHT);
    let clusters = height / 2;
    for (pane, x, y, width, height) in [
        (Pane::Model, 0, 0, left, height - settings),
        (Pane::Thresholds, 0, height - settings, left, settings),
        (Pane::Spectrum, left, 0, width - left, height - clusters),
        (
            Pane::Clusters,
            left,
            height - clusters,
            width - left,
            clusters,
        ),
    ] {
        draw_pane(app, pane, &mut canvas.part(x, y, width, height));
    }
}

fn draw_pane(app: &App, pane: Pane, canvas: &mut Canvas) {
    canvas.on_click(Action::Focus(pane, None));
    let draw = match pane {
        Pane::Model => model::draw,
        Pane::Thresholds => thresholds::draw,
        Pane::Spectrum => spectrum::draw,
        Pane::Clusters => clusters::draw,
    };
    draw(app, canvas, app.place.pane == pane);
}
