//! `density`'s K over a grid of two exponents. Cells with one K share a colour, so plateaus show.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ratatui::style::{Color, Style};

use crate::pipeline::StabilityMap;
use crate::tui::app::{App, Place};
use crate::tui::draw::theme::{FAINT, PLAIN, SELECTED, STRONG, colour};
use crate::tui::draw::{Canvas, absence, remark};
use crate::tui::keys::Action;

const GUTTER: usize = 5;
const LEGEND_WIDTH: usize = 11;

pub fn draw(app: &App, canvas: &mut Canvas) {
    let [x, y] = app.place.map_axes.map(|axis| axis.name());
    let title = format!("Stability of density's K: {x} across, {y} up");
    let mut inside = canvas.panel(&title, remark(app, &super::exponents(app)));
    let Some(map) = app
        .results
        .map
        .as_ref()
        .filter(|map| map.axes == app.place.map_axes)
    else {
        return inside.placeholder(absence(app));
    };
    let exponents = app.setup.settings.exponents();
    let (cursor, current) = (
        app.place.cell_in(map, exponents),
        Place::nearest_cell(map, exponents),
    );
    headline(map, cursor, &mut inside.rows(0, 1));
    let end = grid(map, cursor, current, &mut inside.below(1));
    legend(map, &mut inside.part(end + 1, 1, usize::MAX, usize::MAX));
}

fn headline(map: &StabilityMap, [x, y]: [usize; 2], line: &mut Canvas) {
    let verdict = match (map.exponents(x, y), map.k(x, y)) {
        (None, _) => "b must be below a".into(),
        (_, None) => "K is not known yet".into(),
        (_, Some(k)) => format!("K = {k}"),
    };
    let [across, up] = map.axes.map(|axis| axis.name());
    let text = format!(
        "> {across} {:.2}, {up} {:.2}: {verdict}",
        map.ticks[0][x], map.ticks[1][y]
    );
    line.text(0, 0, &text, STRONG);
    line.right(line.width, 0, "* now   · K = 0", FAINT);
}

fn style_of(k: usize) -> Style {
    if k == 0 {
        FAINT
    } else {
        Style::new().fg(Color::Black).bg(colour(k + 5))
    }
}

/// Returns the column after it.
fn grid(map: &StabilityMap, cursor: [usize; 2], current: [usize; 2], canvas: &mut Canvas) -> usize {
    let (n_columns, n_rows) = (map.ticks[0].len(), map.ticks[1].len());
    let width = (canvas.width.saturating_sub(GUTTER + LEGEND_WIDTH) / n_columns).clamp(2, 8);
    let bottom = canvas.height.saturating_sub(1).max(n_rows);
    for y in 0..n_rows {
        let top = (n_rows - 1 - y) * bottom / n_rows;
        let height = (n_rows - y) * bottom / n_rows - top;
        canvas.text(
            0,
            top,
            &format!("{:.2}", map.ticks[1][y]),
            if y == cursor[1] { STRONG } else { FAINT },
        );
        for x in 0..n_columns {
            let mut cell = canvas.part(GUTTER + x * width, top, width, height);
            cell.on_click(Action::Point(x, y));
            let (mut text, mut style) = match map.k(x, y) {
                None => (String::new(), PLAIN),
                Some(0) => ("·".into(), style_of(0)),
                Some(k) if k.to_string().len() < width => (k.to_string(), style_of(k)),
                Some(k) => ("+".into(), style_of(k)),
            };
            if [x, y] == cursor {
                (text, style) = (format!(">{text}"), SELECTED.bold());
            } else if [x, y] == current {
                text = format!("*{text}");
            }
            for row in 0..height {
                cell.text(
                    0,
                    row,
                    &format!("{:>width$}", if row == 0 { &text } else { "" }),
                    style,
                );
            }
        }
    }
    for x in (0..n_columns).step_by(5usize.div_ceil(width)) {
        canvas.right(
            GUTTER + (x + 1) * width,
            bottom,
            &format!("{:.2}", map.ticks[0][x]),
            FAINT,
        );
    }
    GUTTER + n_columns * width
}

/// Each K with its share of the cells, the widest plateau first.
fn legend(map: &StabilityMap, canvas: &mut Canvas) {
    let mut areas = BTreeMap::<usize, usize>::new();
    for y in 0..map.ticks[1].len() {
        (0..map.ticks[0].len())
            .filter_map(|x| map.k(x, y))
            .for_each(|k| *areas.entry(k).or_default() += 1);
    }
    let total: usize = areas.values().sum();
    let mut areas = Vec::from_iter(areas);
    areas.sort_by_key(|&(_, area)| Reverse(area));
    canvas.text(0, 0, "   K  area", FAINT);
    areas.retain(|&(_, area)| 100 * area >= total);
    for (y, (k, area)) in (1..canvas.height.saturating_sub(1)).zip(areas) {
        canvas.text(1, y, &format!("{k:>3}"), style_of(k));
        canvas.right(
            10,
            y,
            &format!("{:.0}%", 100.0 * area as f64 / total as f64),
            PLAIN,
        );
    }
}
