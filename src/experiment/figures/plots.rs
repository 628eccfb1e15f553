//! The four kinds of panel.

use std::collections::BTreeMap;

use super::frame::{field_label, measure_label, range};
use super::{Plot, Sample};
use crate::experiment::cell::Field;
use crate::experiment::rows::Measure;
use crate::experiment::statistics::Statistics;
use crate::export::figures::chart::{Chart, Point, cell_edges};
use crate::export::figures::style::{Colour, colour, tint};

/// The most dots of one series in a scatter plot, which keeps the file small.
const MAX_DOTS: usize = 100;
const N_BINS: usize = 8;

/// A place on the x axis, and the sample of y there.
type Mean = (f64, Statistics);

impl Plot {
    /// The entries of the legend, in the order in which `draw` uses the colours.
    pub(super) fn keys(&self, series: &[String]) -> Vec<(String, Colour)> {
        let names = match self {
            Self::Map(.., measure) => {
                let name = measure_label(*measure);
                vec![format!(
                    "{name}: from white at 0 to this at 1, or at the panel's highest"
                )]
            }
            Self::Lines(_, measures) | Self::Histogram(measures) if measures.len() > 1 => {
                let name = |(series, measure): (&String, Measure)| match series.as_str() {
                    "" => measure_label(measure).to_owned(),
                    _ => format!("{series}: {}", measure_label(measure)),
                };
                pairs(series, measures).map(name).collect()
            }
            _ => series.to_vec(),
        };
        names.into_iter().zip((0..).map(colour)).collect()
    }

    pub(super) fn draw(&self, size: [f64; 2], title: &str, series: &[Vec<Sample>]) -> Chart {
        match self {
            Self::Lines(x, measures) => lines(size, title, series, *x, measures),
            Self::Histogram(measures) => histogram(size, title, series, measures),
            Self::Scatter(x, y) => scatter(size, title, series, [*x, *y]),
            Self::Map(x, y, measure) => map(size, title, &series.concat(), [*x, *y], *measure),
        }
    }
}

fn pairs<'a, T>(
    series: &'a [T],
    measures: &'a [Measure],
) -> impl Iterator<Item = (&'a T, Measure)> {
    series
        .iter()
        .flat_map(|one| measures.iter().map(move |&measure| (one, measure)))
}

fn labels(measures: &[Measure]) -> String {
    let labels: Vec<_> = measures
        .iter()
        .map(|&measure| measure_label(measure))
        .collect();
    labels.join(", ")
}

/// The finite points that the samples give, from left to right.
fn points(samples: &[Sample], point: impl Fn(&Sample) -> Option<Point>) -> Vec<Point> {
    let mut points: Vec<Point> = samples.iter().filter_map(point).collect();
    points.retain(|(x, y)| x.is_finite() && y.is_finite());
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}

fn mean_of(points: &[Point]) -> Option<Mean> {
    let x = Statistics::of(points.iter().map(|point| point.0))?.mean;
    Some((x, Statistics::of(points.iter().map(|point| point.1))?))
}

/// The ends of the 95% interval. A single value has none, and `max` turns its NaN into 0.
fn interval(sample: Statistics) -> [f64; 2] {
    let margin = sample.margin().max(0.0);
    [sample.mean - margin, sample.mean + margin]
}

fn draw_means(chart: &mut Chart, means: &[Mean], colour: Colour) {
    let centres = || means.iter().map(|&(x, y)| (x, y.mean));
    chart.line(centres(), colour, 2.0);
    chart.dots(centres(), 2.0, colour);
    for &(x, y) in means.iter().filter(|(_, y)| y.margin() > 0.0) {
        chart.line(interval(y).map(|end| (x, end)), colour, 1.0);
    }
}

fn lines(
    size: [f64; 2],
    title: &str,
    series: &[Vec<Sample>],
    x: Field,
    measures: &[Measure],
) -> Chart {
    let curve = |(samples, y): (&Vec<Sample>, Measure)| -> Vec<Mean> {
        let points = points(samples, |(cell, row)| {
            Some((cell.number(x)?, y.of(cell, row)?))
        });
        points
            .chunk_by(|a, b| a.0 == b.0)
            .filter_map(mean_of)
            .collect()
    };
    let curves: Vec<_> = pairs(series, measures).map(curve).collect();
    let means = || curves.iter().flatten();
    let mut chart = Chart::new(
        size,
        title,
        (
            field_label(x, &series.concat()),
            range(means().map(|&(x, _)| x)),
        ),
        (
            &labels(measures),
            range(means().flat_map(|&(_, y)| interval(y))),
        ),
    );
    for (index, curve) in curves.iter().enumerate() {
        draw_means(&mut chart, curve, colour(index));
    }
    chart
}

fn histogram(size: [f64; 2], title: &str, series: &[Vec<Sample>], measures: &[Measure]) -> Chart {
    let values = |(samples, measure): (&Vec<Sample>, Measure)| {
        let share = 1.0 / samples.len() as f64;
        points(samples, |(cell, row)| Some((measure.of(cell, row)?, share)))
    };
    let all: Vec<Vec<Point>> = pairs(series, measures).map(values).collect();
    let xs = || all.iter().flatten().map(|&(x, _)| x);
    let is_whole = xs().all(|x| x.fract() == 0.0);
    let width = if is_whole {
        1.0
    } else {
        (range(xs()).end - range(xs()).start) / 24.0
    };
    let bars_of = |points: &Vec<Point>| {
        let mut bars = BTreeMap::new();
        for (x, share) in points {
            *bars.entry((x / width).round() as i64).or_insert(0.0) += share;
        }
        bars
    };
    let bars: Vec<BTreeMap<i64, f64>> = all.iter().map(bars_of).collect();
    let heights = bars.iter().flat_map(|bars| bars.values().copied());
    let mut chart = Chart::new(
        size,
        title,
        (
            &labels(measures),
            range(xs().flat_map(|x| [x - 2.0 * width, x + 2.0 * width])),
        ),
        (
            "share of the repetitions",
            0.0..range(heights.chain([0.0])).end,
        ),
    );
    // The series stand side by side within each bin.
    let n_shown = bars.iter().filter(|bars| !bars.is_empty()).count() as f64;
    let shown = bars.iter().enumerate().filter(|(_, bars)| !bars.is_empty());
    for (place, (index, bars)) in shown.enumerate() {
        let edge =
            |bin: i64, side: usize| width * (bin as f64 + 0.9 * (side as f64 / n_shown - 0.5));
        for (&bin, &share) in bars {
            let corners = [(edge(bin, place), 0.0), (edge(bin, place + 1), share)];
            chart.cell(corners, colour(index));
        }
    }
    chart
}

fn scatter(size: [f64; 2], title: &str, series: &[Vec<Sample>], [x, y]: [Measure; 2]) -> Chart {
    let point = |(cell, row): &Sample| Some((x.of(cell, row)?, y.of(cell, row)?));
    let clouds: Vec<Vec<Point>> = series
        .iter()
        .map(|samples| points(samples, point))
        .collect();
    let all = || clouds.iter().flatten();
    let mut chart = Chart::new(
        size,
        title,
        (measure_label(x), range(all().map(|point| point.0))),
        (measure_label(y), range(all().map(|point| point.1))),
    );
    for (index, cloud) in clouds.iter().enumerate() {
        let dots = cloud.iter().step_by(cloud.len().div_ceil(MAX_DOTS).max(1));
        chart.dots(dots.copied(), 2.0, tint(colour(index), 0.3));
    }
    for (index, cloud) in clouds.iter().enumerate() {
        let bins = cloud.chunks(cloud.len().div_ceil(N_BINS).max(1));
        draw_means(
            &mut chart,
            &Vec::from_iter(bins.filter_map(mean_of)),
            colour(index),
        );
    }
    chart
}

fn map(
    size: [f64; 2],
    title: &str,
    samples: &[Sample],
    axes: [Field; 2],
    measure: Measure,
) -> Chart {
    let [xs, ys] = axes.map(|field| edges(samples, field));
    let index = |edges: &[f64], value: f64| edges[1..].partition_point(|&edge| edge < value);
    let mut squares: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    for (cell, row) in samples {
        if let (Some(x), Some(y)) = (cell.number(axes[0]), cell.number(axes[1])) {
            let square = squares.entry((index(&xs, x), index(&ys, y))).or_default();
            square.extend(measure.of(cell, row));
        }
    }
    let means: Vec<_> = squares
        .into_iter()
        .filter_map(|(square, values)| Some((square, Statistics::of(values)?.mean)))
        .collect();
    let highest = means.iter().map(|&(_, mean)| mean).fold(1.0, f64::max);
    let mut chart = Chart::new(
        size,
        title,
        (field_label(axes[0], samples), range(xs.iter().copied())),
        (field_label(axes[1], samples), range(ys.iter().copied())),
    );
    for ((x, y), mean) in means.into_iter().filter(|(_, mean)| *mean > 0.0) {
        let corners = [(xs[x], ys[y]), (xs[x + 1], ys[y + 1])];
        chart.cell(corners, tint(colour(0), mean / highest));
    }
    chart
}

/// The borders of a map's squares along the side that a field runs on.
fn edges(samples: &[Sample], field: Field) -> Vec<f64> {
    let mut values = Vec::from_iter(samples.iter().filter_map(|(cell, _)| cell.number(field)));
    values.sort_by(f64::total_cmp);
    values.dedup();
    cell_edges(&values)
}
