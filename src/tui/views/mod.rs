//! The tabs beside the home screen, one file each.

mod balls;
mod clusters;
mod compare;
mod embedding;
mod history;
mod map;
mod matrix;
mod seeds;
mod spectrum;

use super::app::{App, View};
use super::draw::theme::PLAIN;
use super::draw::{Canvas, absence};
use super::panes;
use crate::pipeline::Exponent;

pub fn draw(app: &App, canvas: &mut Canvas) {
    match (app.place.view, app.results.shown()) {
        (View::Home, _) => panes::draw(app, canvas),
        (view, None) => canvas
            .panel(view.name(), ("", PLAIN))
            .placeholder(absence(app)),
        (View::Map, _) => map::draw(app, canvas),
        (View::Spectrum, _) => spectrum::draw(app, canvas),
        (View::Balls, Some((run, _))) => balls::draw(app, run, canvas),
        (View::Embedding, Some((run, estimate))) => embedding::draw(app, run, estimate, canvas),
        (View::Matrix, Some((_, estimate))) => matrix::draw(app, estimate, canvas),
        (View::Clusters, Some((run, estimate))) => clusters::draw(app, run, estimate, canvas),
        (View::Compare, _) => compare::draw(app, canvas),
        (View::History, _) => history::draw(app, canvas),
        (View::Seeds, Some((run, _))) => seeds::draw(app, run, canvas),
    }
}

/// The exponents, for the views in which they can be tuned but their sliders are out of sight.
fn exponents(app: &App) -> String {
    let values = app.setup.settings.exponents();
    Exponent::ALL
        .map(|exponent| format!("{} {:.2}", exponent.name(), values[exponent as usize]))
        .join("  ")
}
