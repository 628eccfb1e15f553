//! The count matrix as a heat map, ordered by cluster.

use plotters::prelude::*;

use super::style::{self, Drawn, Panel, colour, tint};
use crate::pipeline::Run;
use crate::pipeline::views::HeatMap;
use crate::text::rounded;

const SIDE: usize = 80;
const MAX_BORDERS: usize = 40;
const INK: RGBColor = RGBColor(8, 48, 107);

pub fn draw(panel: &Panel, run: &Run) -> Drawn {
    let estimate = run.best();
    let map = HeatMap::new(run.data.matrix(), estimate.partition(), SIDE);
    let (n, side) = (run.states().len() as f64, map.means.nrows());
    // Linear for counts up to the typical one and logarithmic above, which suits heavy tails too.
    let (typical, largest) = (run.n_transitions() as f64 / (n * n), map.means.max());
    let strength = |mean: f64| (mean / typical).ln_1p() / (largest / typical).ln_1p();

    let (plot, key) = panel.split_horizontally(panel.dim_in_pixel().0 - 90);
    let title = format!("(c) Counts, ordered by {}'s clusters", estimate.method());
    let mut chart = style::chart(&plot, &title, ("to state", 0.0..n), ("from state", 0.0..n))?;
    let edge = |index: usize| n * index as f64 / side as f64;
    let cells = (0..side * side)
        .map(|cell| (cell / side, cell % side))
        .filter(|&cell| map.means[cell] > 0.0);
    chart.draw_series(cells.map(|(row, column)| {
        Rectangle::new(
            [(edge(column), edge(row)), (edge(column + 1), edge(row + 1))],
            tint(INK, strength(map.means[(row, column)])).filled(),
        )
    }))?;
    for &end in map
        .ends
        .iter()
        .filter(|&&end| end < 1.0 && map.ends.len() <= MAX_BORDERS)
    {
        for border in [
            [(0.0, end * n), (n, end * n)],
            [(end * n, 0.0), (end * n, n)],
        ] {
            chart.draw_series(LineSeries::new(border, colour(1).mix(0.7)))?;
        }
    }

    const STEPS: i32 = 50;
    let (bottom, step) = (330, 5);
    key.draw(&Text::new(
        "mean count",
        (0, bottom - STEPS * step - 30),
        (style::FONT, 15),
    ))?;
    for index in 0..STEPS {
        let shade = tint(INK, f64::from(index) / f64::from(STEPS - 1));
        key.draw(&Rectangle::new(
            [
                (0, bottom - (index + 1) * step),
                (14, bottom - index * step),
            ],
            shade.filled(),
        ))?;
    }
    for index in [0, STEPS / 2, STEPS] {
        let mean =
            typical * (f64::from(index) / f64::from(STEPS) * (largest / typical).ln_1p()).exp_m1();
        key.draw(&Text::new(
            rounded(mean),
            (20, bottom - index * step - 6),
            (style::FONT, 15),
        ))?;
    }
    Ok(())
}
