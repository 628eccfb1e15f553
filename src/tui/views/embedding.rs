//! Two coordinates of the embedding, and how its clusters separate as the rank grows.

use std::f64::consts::TAU;

use crate::backend::Embedding;
use crate::estimate::Method;
use crate::estimate::density::Ball;
use crate::pipeline::views::Separation;
use crate::pipeline::{Estimate, Run};
use crate::text::rounded;
use crate::tui::app::App;
use crate::tui::draw::theme::{
    ACCENT, DOUBT, FAINT, GOOD, PLAIN, SELECTED, cluster_mark, of_cluster,
};
use crate::tui::draw::{Canvas, Chart, Scale, absence, remark};

/// More points would fill the same cells.
const MAX_POINTS: usize = 20_000;
const MAX_BALLS: usize = 30;

pub fn draw(app: &App, run: &Run, estimate: &Estimate, canvas: &mut Canvas) {
    let Some(embedding) = app
        .results
        .spectral
        .as_ref()
        .and_then(|spectral| spectral.embedding.as_ref())
    else {
        let why = if app.results.spectral.is_some() {
            "the rank is 0, so there is no embedding: c lowers γ"
        } else {
            absence(app)
        };
        return canvas.panel("Embedding", remark(app, "")).placeholder(why);
    };
    let radius = run.settings.thresholds(run.data.matrix()).radius;
    let balls = run
        .estimate(Method::Density)
        .and_then(|density| density.outcome.balls.split_last())
        .map_or(&[][..], |(_, kept)| kept);
    let balls = if balls.len() <= MAX_BALLS { balls } else { &[] };
    let axes = app.place.coordinates_among(embedding.dimension());
    let [across, up] = axes.map(|axis| format!("σ{}{}", ["u", "v"][axis % 2], axis / 2 + 1));

    let split = canvas.width - (canvas.width / 3).max(24);
    let mut left = canvas.columns(0, split);
    let mut inside = left.panel(
        &format!("{across} across, {up} up"),
        remark(app, &format!("by {}", estimate.method())),
    );
    let last = inside.height.saturating_sub(1);
    Scatter {
        embedding,
        axes,
        estimate,
        balls,
        radius,
    }
    .draw(&mut inside.rows(0, last));
    let rings = if balls.is_empty() {
        String::new()
    } else {
        format!("+ centre   · radius h = {}   ", rounded(radius))
    };
    inside.text(
        0,
        last,
        &format!("{rings}rank {}", embedding.dimension() / 2),
        FAINT,
    );

    let mut right = canvas.columns(split, usize::MAX);
    let mut inside = right.panel("Distances by rank r", ("", PLAIN));
    match &app.results.separation {
        Some((method, by_rank)) if *method == estimate.method() && estimate.k() > 0 => {
            distances(by_rank, radius, &mut inside)
        }
        _ if estimate.k() == 0 => inside.placeholder("no clusters"),
        _ => inside.placeholder(absence(app)),
    }
}

struct Scatter<'a> {
    embedding: &'a Embedding,
    axes: [usize; 2],
    estimate: &'a Estimate,
    balls: &'a [Ball],
    radius: f64,
}

impl Scatter<'_> {
    fn place(&self, state: usize) -> [f64; 2] {
        self.axes
            .map(|axis| f64::from(self.embedding.point(state)[axis]))
    }

    fn draw(&self, canvas: &mut Canvas) {
        let n_points = self.embedding.n_points();
        let states = (0..n_points).step_by(n_points.div_ceil(MAX_POINTS));
        let [x, y] = [0, 1].map(|axis| {
            let rims = self.balls.iter().flat_map(|ball| {
                [-self.radius, self.radius].map(|reach| self.place(ball.centre)[axis] + reach)
            });
            Scale::around(
                states
                    .clone()
                    .map(|state| self.place(state)[axis])
                    .chain(rims),
            )
        });
        let mut chart = Chart::new(canvas, x, y);
        for [x, y] in self.balls.iter().map(|ball| self.place(ball.centre)) {
            for angle in (0..120).map(|step| f64::from(step) * TAU / 120.0) {
                chart.point(
                    x + self.radius * angle.cos(),
                    y + self.radius * angle.sin(),
                    '·',
                    PLAIN,
                );
            }
        }
        for state in states {
            let ([x, y], label) = (self.place(state), self.estimate.partition().label(state));
            chart.point(
                x,
                y,
                label.map_or('?', cluster_mark),
                label.map_or(FAINT, of_cluster),
            );
        }
        for [x, y] in self.balls.iter().map(|ball| self.place(ball.centre)) {
            chart.point(x, y, '+', SELECTED.bold());
        }
    }
}

fn distances(by_rank: &[Separation], radius: f64, canvas: &mut Canvas) {
    let legend = canvas.height.saturating_sub(2);
    canvas.text(0, legend, "• between centres / 2", GOOD);
    canvas.text(0, legend + 1, "× within clusters", ACCENT);
    let y = Scale::up_to(
        by_rank
            .iter()
            .flat_map(|at| [at.within, at.between])
            .chain([radius])
            .map(|distance| 1.05 * distance),
    );
    let mut above = canvas.rows(0, legend);
    let mut chart = Chart::new(&mut above, Scale::slots(1, by_rank.len()), y);
    chart.level(radius, "h", DOUBT);
    for (rank, separation) in (1..).zip(by_rank) {
        chart.point(f64::from(rank), separation.within, '×', ACCENT);
        chart.point(f64::from(rank), separation.between, '•', GOOD);
    }
}
