//! Two coordinates of the embedding, and how its clusters separate as the rank grows.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::backend;
use crate::estimate::Method;
use crate::estimate::density::Ball;
use crate::pipeline::Estimate;
use crate::report::separation::{Separation, separation_by_rank};
use crate::text::rounded;
use crate::tui::component::{About, Reply, View};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{
    ACCENT, FAINT, GOOD, PLAIN, SELECTED, WARNING, cluster_mark, of_cluster,
};
use crate::tui::draw::{Canvas, Plot, Scale};
use crate::tui::keys::{Action, bindings};
use crate::tui::state::{EstimateKey, OnDemand, Session};
use crate::tui::widgets::{absence, by_method, ready};

/// More points would fill the same cells.
const MAX_POINTS: usize = 20_000;
const MAX_BALLS: usize = 30;

#[derive(Default)]
pub struct Embedding {
    /// Those along x and y. Until they are chosen, they follow the rank.
    coordinates: Option<[usize; 2]>,
    separation: OnDemand<(u64, EstimateKey), Vec<Separation>>,
}

impl Embedding {
    /// The first pair mostly shows how often a state is visited.
    fn coordinates_among(&self, dimension: usize) -> [usize; 2] {
        let usual = [[0, 1], [2, 3], [2, 4]][(dimension / 2).clamp(1, 3) - 1];
        self.coordinates
            .unwrap_or(usual)
            .map(|coordinate| coordinate.min(dimension - 1))
    }
}

fn points(session: &Session) -> Option<&Arc<backend::Embedding>> {
    session.results.spectral()?.embedding.as_ref()
}

impl View for Embedding {
    fn about(&self) -> About {
        About {
            name: "Embedding",
            key: '5',
            summary: "the states as points, with density's balls",
            leads_with_data: false,
            bindings: bindings! {
                "←→ ↑↓", "coordinates", "choose the coordinates along x and y", { Left => Move(-1, 0), Right => Move(1, 0) };
            },
        }
    }

    fn shows_advice(&self) -> bool {
        true
    }

    fn lesson(&self, _: &Session) -> String {
        "A state is its cluster's mark (a is 10), at σu by its exits and σv by arrivals".into()
    }

    fn fetch(&mut self, session: &mut Session) {
        session.fetch_spectrum(false);
        if let Some((embedding, shown)) = points(session).cloned().zip(session.results.shown_key())
        {
            let key = (session.results.n_answers, shown.clone());
            session.fetch(&mut self.separation, key, move |_| {
                Ok(separation_by_rank(&embedding, shown.0.partition()))
            });
        }
    }

    fn forget_data(&mut self) {
        *self = Self::default();
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        let (Action::Move(right, down), Some(embedding)) = (action, points(session)) else {
            return Reply::Pass;
        };
        let dimension = embedding.dimension();
        let [x, y] = self.coordinates_among(dimension);
        self.coordinates = Some([moved(x, right, dimension), moved(y, -down, dimension)]);
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let Some(((run, estimate), embedding)) = session.results.shown().zip(points(session))
        else {
            let mut inside = canvas.panel("Embedding", by_method(session));
            return match session.results.spectral() {
                Some(_) => {
                    inside.placeholder("the rank is 0, so there is no embedding: c lowers γ")
                }
                None => absence(session, &mut inside),
            };
        };
        let radius = run.settings.thresholds(run.data.matrix()).radius;
        let balls = run
            .estimate(Method::Density)
            .and_then(|density| density.outcome.balls.split_last());
        let balls = balls
            .map(|(_, kept)| kept)
            // On data they would cover the marks of clusters that are not theirs.
            .filter(|_| estimate.method() == Method::Density || !session.setup.has_data())
            .filter(|kept| kept.len() <= MAX_BALLS)
            .unwrap_or_default();
        let axes = self.coordinates_among(embedding.dimension());
        let [across, up] = axes.map(|axis| format!("σ{}{}", ["u", "v"][axis % 2], axis / 2 + 1));

        let split = canvas.width - (canvas.width / 3).max(24);
        let mut left = canvas.columns(0, split);
        let mut inside = left.panel(&format!("{across} across, {up} up"), by_method(session));
        let last = inside.height.saturating_sub(1);
        Scatter {
            embedding,
            axes,
            estimate,
            balls,
            radius,
        }
        .draw(&mut inside.rows(0, last));
        let rings = balls.first().map_or(String::new(), |_| {
            format!("+ centre   · radius h = {}   ", rounded(radius))
        });
        inside.text(
            0,
            last,
            &format!("{rings}rank {}", embedding.dimension() / 2),
            FAINT,
        );

        let mut right = canvas.columns(split, usize::MAX);
        let mut inside = right.panel("Distances by rank r", "");
        if estimate.k() == 0 {
            inside.placeholder("no clusters");
        } else if let Some(by_rank) = ready(&self.separation, session, &mut inside) {
            distances(by_rank, radius, &mut inside);
        }
    }
}

struct Scatter<'a> {
    embedding: &'a backend::Embedding,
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
        let mut plot = Plot::new(canvas, x, y);
        for [x, y] in self.balls.iter().map(|ball| self.place(ball.centre)) {
            for angle in (0..120).map(|step| f64::from(step) * TAU / 120.0) {
                plot.point(
                    x + self.radius * angle.cos(),
                    y + self.radius * angle.sin(),
                    '·',
                    PLAIN,
                );
            }
        }
        for state in states {
            let ([x, y], label) = (self.place(state), self.estimate.partition().label(state));
            plot.point(
                x,
                y,
                label.map_or('?', cluster_mark),
                label.map_or(FAINT, of_cluster),
            );
        }
        for [x, y] in self.balls.iter().map(|ball| self.place(ball.centre)) {
            plot.point(x, y, '+', SELECTED.bold());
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
    let mut plot = Plot::new(&mut above, Scale::slots(1, by_rank.len()), y);
    plot.level(radius, "h", WARNING);
    for (rank, separation) in (1..).zip(by_rank) {
        plot.point(f64::from(rank), separation.within, '×', ACCENT);
        plot.point(f64::from(rank), separation.between, '•', GOOD);
    }
}
