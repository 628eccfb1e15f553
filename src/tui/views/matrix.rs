//! The count matrix ordered by cluster, beside the fitted p.

use nalgebra::DMatrix;

use crate::pipeline::Estimate;
use crate::pipeline::views::HeatMap;
use crate::text::rounded;
use crate::tui::app::App;
use crate::tui::draw::theme::{ACCENT, FAINT, PLAIN, STRONG, cluster_mark, of_cluster};
use crate::tui::draw::{Canvas, absence, remark};
use crate::tui::panes::clusters::number;

const SHADES: [char; 4] = ['░', '▒', '▓', '█'];
const CELL_WIDTH: usize = 5;

pub fn draw(app: &App, estimate: &Estimate, canvas: &mut Canvas) {
    // A cell is about twice as high as it is wide.
    let split = (2 * canvas.height.saturating_sub(4) + 7).min(canvas.width * 3 / 5);
    let mut left = canvas.columns(0, split);
    let mut inside = left.panel(
        "Counts",
        remark(app, &format!("ordered by {}", estimate.method())),
    );
    match &app.results.heat {
        Some((method, heat)) if *method == estimate.method() => heat_map(heat, &mut inside),
        _ => inside.placeholder(absence(app)),
    }
    let mut right = canvas.columns(split, usize::MAX);
    fitted(app, estimate, &mut right);
}

fn heat_map(heat: &HeatMap, canvas: &mut Canvas) {
    let (width, height) = (
        canvas.width.saturating_sub(2),
        canvas.height.saturating_sub(2),
    );
    let means = resampled(&heat.means, height, width);
    let (least, most) = means
        .iter()
        .filter(|&&mean| mean > 0.0)
        .fold((f64::MAX, 0.0), |(least, most), &mean| {
            (mean.min(least), mean.max(most))
        });
    for (y, row) in means.row_iter().enumerate() {
        for (x, &mean) in row.iter().enumerate().filter(|(_, mean)| **mean > 0.0) {
            // Counts span orders of magnitude, and a flat matrix must not look structured.
            let share = 1.0 - (most / mean).ln() / (most / least).ln().max(2.0);
            canvas.mark(
                2 + x,
                1 + y,
                SHADES[((4.0 * share) as usize).min(3)],
                ACCENT,
            );
        }
    }
    let cluster_at = |place: usize, length: usize| {
        heat.ends
            .iter()
            .position(|&end| (place as f64 + 0.5) / (length as f64) < end)
    };
    let edges = (0..width)
        .map(|x| (2 + x, 0, cluster_at(x, width)))
        .chain((0..height).map(|y| (0, 1 + y, cluster_at(y, height))));
    for (x, y, cluster) in edges {
        canvas.mark(
            x,
            y,
            cluster.map_or('?', cluster_mark),
            cluster.map_or(FAINT, of_cluster),
        );
    }
    canvas.text(
        0,
        height + 1,
        &format!(
            "mean count {} ░▒▓█ {}",
            rounded(least.min(most)),
            rounded(most)
        ),
        FAINT,
    );
}

/// The mean of the entries that each cell of a coarser or finer grid covers.
fn resampled(means: &DMatrix<f64>, height: usize, width: usize) -> DMatrix<f64> {
    let side = means.nrows();
    let span = |place: usize, count: usize| {
        let start = place * side / count;
        (start, ((place + 1) * side / count - start).max(1))
    };
    DMatrix::from_fn(height, width, |y, x| {
        let ((top, n_rows), (left, n_columns)) = (span(y, height), span(x, width));
        means.view((top, left), (n_rows, n_columns)).mean()
    })
}

fn fitted(app: &App, estimate: &Estimate, canvas: &mut Canvas) {
    let (flows, k) = (&estimate.outcome.flows, app.results.groups().len());
    let (n_columns, n_rows) = (
        (canvas.width.saturating_sub(7) / CELL_WIDTH).saturating_sub(2),
        canvas.height.saturating_sub(3),
    );
    let [left, top] = app.place.corner.map(|first| first.min(k - 1));
    let is_cut = k > n_columns || k > n_rows;
    let mut inside = canvas.panel(
        "Fitted p",
        remark(
            app,
            if is_cut {
                "arrows scroll"
            } else {
                "row to column"
            },
        ),
    );
    let (alpha, pi) = (flows.alpha(), flows.pi());
    let end = |place: usize| 3 + (place + 1) * CELL_WIDTH;
    let columns = left..k.min(left + n_columns);
    for (place, to) in columns.clone().enumerate() {
        let (text, style) = number(to, estimate);
        inside.right(end(place), 0, &text, style);
    }
    for (place, (name, shares)) in (columns.len()..).zip([("α", &alpha), ("π", &pi)]) {
        inside.right(end(place) + 1, 0, name, FAINT);
        for (y, share) in (1..).zip(&shares[top..k]) {
            inside.right(end(place) + 1, y, &format!("{share:.2}"), ACCENT);
        }
    }
    for (y, from) in (1..=n_rows).zip(top..k) {
        let (text, style) = number(from, estimate);
        inside.right(3, y, &text, style);
        for (place, to) in columns.clone().enumerate() {
            let p = flows.p(from, to);
            let style = if p >= 0.3 {
                STRONG
            } else if p >= 0.05 {
                PLAIN
            } else {
                FAINT
            };
            inside.right(
                end(place),
                y,
                &if p > 0.0 {
                    format!("{p:.2}")
                } else {
                    "·".into()
                },
                style,
            );
        }
    }
}
