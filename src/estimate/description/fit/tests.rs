//! A fit against the model that the counts were drawn from.

use rand_distr::{Distribution, Gamma, Poisson};

use super::*;
use crate::counts::{CountMatrix, Counts, StateNames};
use crate::estimate::Observed;

#[test]
fn a_fit_finds_the_planted_shape_and_its_classes_add_up_like_all_pairs() {
    let (n, progress) = (200, &Progress::default());
    let (mut random, factor) = (
        crate::random::stream(0, "test"),
        Gamma::new(2.0, 0.5).unwrap(),
    );
    let mut draw = |x: usize, y: usize| {
        let mean = ((x + 1) * (y + 1)) as f64 * if x % 2 == y % 2 { 1e-3 } else { 1e-4 };
        Poisson::new(mean * factor.sample(&mut random))
            .unwrap()
            .sample(&mut random) as u64
    };
    let dense = Vec::from_iter((0..n).map(|x| Vec::from_iter((0..n).map(|y| draw(x, y)))));
    let counts = &Counts::unordered(CountMatrix::from_dense(&dense), StateNames::numbered(n));
    let pairs = Pairs::new(
        Observed {
            counts,
            may_linger: true,
        },
        progress,
    )
    .unwrap();
    let mut fit = Fit::new(&pairs, &Vec::from_iter((0..n as u32).map(|x| x % 2)), 2);
    fit.converge(&pairs.margins, &Law::kinds()[1..], progress)
        .unwrap();
    assert!(
        (fit.law.disorder[0].exp() - 0.5).abs() < 0.05,
        "{:?}",
        fit.law
    );

    let all = (0..n * n)
        .map(|cell| (cell / n, cell % n))
        .filter(|(x, y)| x != y);
    let nats = all.map(|(x, y)| {
        let (count, (_, mean)) = (dense[x][y] as f64, fit.mean([x as u32, y as u32]).unwrap());
        fit.law.absence(mean)
            + if count > 0.0 {
                fit.law.presence(count, mean)
            } else {
                0.0
            }
    });
    let (exact, by_classes) = (nats.sum::<f64>(), fit.length());
    assert!(
        (by_classes / exact - 1.0).abs() < 1e-4,
        "{by_classes} for {exact}"
    );
}
