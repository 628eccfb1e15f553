//! The likeliest parameters of the [criterion](super::pairs)'s model, for one partition.
//!
//! The rates a and b and each block's ω are fitted by Newton's method, in turns with the law. A
//! round takes two passes over the pairs that occur. All the others are summed by [`Classes`].

mod blocks;
mod classes;
mod histogram;
#[cfg(test)]
mod tests;

use super::gamma::ln_factorial;
use super::law::{Law, Pull};
use super::pairs::{Link, Pairs};
use crate::partition::members;
use crate::{Progress, Result};
use classes::Classes;
use histogram::Histogram;

/// A fit ends once a round gains fewer nats than the first, and the second for each parameter.
const SETTLED: f64 = 0.1;
const SLIGHT_GAIN: f64 = 0.005;
/// So many pairs settle the reciprocity.
const ENOUGH_LINKS: usize = 20_000;
/// Marks two clusters without a step between them.
const EMPTY: u32 = u32::MAX;

/// The model's parameters for one partition.
pub struct Fit<'a> {
    pairs: &'a Pairs,
    labels: Vec<u32>,
    members: Vec<Vec<usize>>,
    /// a and b.
    pub rates: [Vec<f64>; 2],
    /// The pairs of clusters with steps between them, each with its ω, and for any pair its place.
    blocks: Vec<([usize; 2], f64)>,
    places: Vec<u32>,
    pub law: Law,
    /// For each block, the information on ln ω.
    information: Vec<f64>,
}

/// The pulls on one parameter.
#[derive(Clone, Copy, Default)]
struct Pulls {
    up: Pull,
    down: Pull,
}

impl Pulls {
    /// The change in the parameter's logarithm that would even them out if both were powers of it,
    /// and the information on that.
    fn step(self) -> (f64, f64) {
        if self.up.x <= 0.0 || self.down.x <= 0.0 {
            return (0.0, 0.0);
        }
        let slope = (self.down.y / self.down.x - self.up.y / self.up.x).clamp(0.15, 1.0);
        let step = (self.up.x / self.down.x).ln() / slope;
        (step.clamp(-1.5, 1.5), slope * self.up.x)
    }
}

impl<'a> Fit<'a> {
    /// As a block chain would have them.
    pub fn new(pairs: &'a Pairs, labels: &[u32], k: usize) -> Self {
        let labels = [labels, &[k as u32]].concat();
        let mut fit = Self {
            members: members(labels.iter().map(|&own| Some(own as usize)), k + 1),
            labels,
            rates: pairs.margins.clone(),
            blocks: Vec::new(),
            places: vec![EMPTY; (k + 1) * (k + 1)],
            law: Law::kinds()[0],
            information: Vec::new(),
            pairs,
        };
        for link in &pairs.links {
            let clusters @ [from, to] = link.ends.map(|x| fit.labels[x as usize] as usize);
            let place = &mut fit.places[from * (k + 1) + to];
            if *place == EMPTY {
                *place = fit.blocks.len() as u32;
                fit.blocks.push((clusters, 0.0));
            }
        }
        fit.reset_blocks();
        fit
    }

    /// Starts again from these rates and the best of these laws, and goes on to the likeliest.
    pub fn converge(
        &mut self,
        rates: &[Vec<f64>; 2],
        laws: &[Law],
        progress: &Progress,
    ) -> Result<()> {
        self.rates.clone_from(rates);
        self.reset_blocks();
        let enough = self.slight_gain();
        let (mut law_gain, mut last) = (f64::INFINITY, f64::INFINITY);
        for round in 0.. {
            progress.check()?;
            let classes = self.classes();
            // The histogram is rough, so a law that has nearly settled is left as it is.
            law_gain = match round {
                0 => self.refit_law(&classes, laws, enough),
                _ if law_gain > 5.0 * enough => self.refit_law(&classes, &[self.law], enough),
                _ => 0.0,
            };
            let gain = law_gain + self.refit_rates(&classes);
            // Where the likeliest rates are infinite, the gains stop falling.
            let is_stuck = round > 2 && gain > 0.9 * last;
            if gain < enough || is_stuck || gain.is_nan() {
                break;
            }
            last = gain;
        }
        Ok(())
    }

    /// The nats that are not worth another round. All others are measured against one cluster, so
    /// that gets the closest fit.
    fn slight_gain(&self) -> f64 {
        SETTLED + SLIGHT_GAIN * (self.labels.len() + 4 * self.blocks.len()) as f64
    }

    pub fn n_blocks(&self) -> usize {
        self.blocks.len()
    }

    /// Gives each block the ω at which its means add up to its steps.
    fn reset_blocks(&mut self) {
        let (mut steps, exposures) = (vec![0.0; self.blocks.len()], self.exposures());
        self.links()
            .for_each(|(_, count, block, _)| steps[block] += count);
        for ((clusters, rate), steps) in self.blocks.iter_mut().zip(steps) {
            *rate = steps / exposures(*clusters);
        }
    }

    /// The nats of all the counts if they were Poisson, for means that add up to them.
    pub fn poisson_length(&self) -> f64 {
        let nats = |count: f64, mean: f64| ln_factorial(count) + count * (1.0 - mean.ln());
        self.links()
            .map(|(_, count, _, mean)| nats(count, mean))
            .sum()
    }

    /// For two clusters, the sum of a(x) b(y) over their pairs.
    fn exposures(&self) -> impl Fn([usize; 2]) -> f64 + use<> {
        let sums = |of: &dyn Fn(usize) -> f64| {
            Vec::from_iter((self.members.iter()).map(|all| all.iter().map(|&x| of(x)).sum::<f64>()))
        };
        let [a, b] = &self.rates;
        let (exits, arrivals) = (sums(&|x| a[x]), sums(&|x| b[x]));
        let loops = sums(&|x| f64::from(self.pairs.jumps_only || x + 1 == a.len()) * a[x] * b[x]);
        move |[from, to]| exits[from] * arrivals[to] - f64::from(from == to) * loops[from]
    }

    /// The place of a pair's block, and the pair's mean.
    #[inline]
    fn mean(&self, ends: [u32; 2]) -> Option<(usize, f64)> {
        let [x, y] = ends.map(|own| own as usize);
        let cell = self.labels[x] as usize * self.members.len() + self.labels[y] as usize;
        let place = self.places[cell] as usize;
        Some((
            place,
            self.rates[0][x] * self.rates[1][y] * self.blocks.get(place)?.1,
        ))
    }

    /// Each link's ends and count, its block and its mean.
    #[inline]
    fn links(&self) -> impl Iterator<Item = ([usize; 2], f64, usize, f64)> {
        self.pairs.links.iter().filter_map(|link| {
            let (block, mean) = self.mean(link.ends)?;
            Some((
                link.ends.map(|x| x as usize),
                link.count.into(),
                block,
                mean,
            ))
        })
    }

    /// The pairs of a state with itself, which the classes include but the model may not.
    fn loops(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let states = (0..self.labels.len() as u32).filter(|_| self.pairs.jumps_only);
        let all = states.filter_map(|x| self.mean([x; 2]).map(|own| (x as usize, own.0, own.1)));
        all.filter(|&(.., mean)| mean > 0.0)
    }

    /// The more a state's counts say, the narrower they must be for the sums to be right.
    fn classes(&self) -> [Classes; 2] {
        let says = self
            .information
            .iter()
            .sum::<f64>()
            .max(self.pairs.links.len() as f64);
        let width = (3.0 / (says / self.labels.len() as f64).cbrt()).min(1.5);
        (self.rates.each_ref()).map(|rates| Classes::new(rates, &self.members, width))
    }

    /// Returns the nats gained.
    fn refit_law(&mut self, [sources, targets]: &[Classes; 2], starts: &[Law], enough: f64) -> f64 {
        let mut histogram = Histogram::default();
        for &([from, to], rate) in &self.blocks {
            for (_, source) in sources.of(from) {
                for (_, target) in targets.of(to) {
                    let (n, mean) = (source.size * target.size, source.rate * target.rate * rate);
                    histogram.add_zeros(n, mean, n * mean);
                }
            }
        }
        let loops = self
            .loops()
            .map(|(x, block, mean)| ([x; 2], 0.0, block, mean));
        self.links()
            .chain(loops)
            .for_each(|([x, y], count, block, mean)| {
                let typical = sources.rate_near(x) * targets.rate_near(y) * self.blocks[block].1;
                histogram.add_zeros(-1.0, typical, -mean);
                if count > 0.0 {
                    histogram.add(count, mean);
                }
            });
        let fitted = histogram.fit(starts, enough);
        self.law = fitted.law;
        (self.blocks.iter_mut()).for_each(|(_, rate)| *rate *= fitted.factor);
        fitted.gain
    }

    /// One step for all of them. Returns about the nats gained.
    fn refit_rates(&mut self, classes: &[Classes; 2]) -> f64 {
        let (of_states, of_blocks) = self.pulls(classes);
        let mut gain = 0.0;
        self.information.clear();
        for ((_, rate), pulls) in self.blocks.iter_mut().zip(of_blocks) {
            let (step, weight) = pulls.step();
            *rate *= step.exp();
            gain += weight * step * step / 2.0;
            self.information.push(weight);
        }
        for (rates, pulls) in self.rates.iter_mut().zip(of_states) {
            let steps = Vec::from_iter(pulls.into_iter().map(Pulls::step));
            for states in &self.members {
                // The blocks have taken the step that a cluster's states have in common.
                let own = || states.iter().map(|&x| steps[x]);
                let total = own().map(|(_, weight)| weight).sum::<f64>() + f64::MIN_POSITIVE;
                let common = own().map(|(step, weight)| step * weight).sum::<f64>() / total;
                for (&x, (step, weight)) in states.iter().zip(own()) {
                    // Both ends of a pair answer for it at once, so each goes only part of the way.
                    rates[x] *= (0.75 * (step - common)).exp();
                    gain += weight * (step - common).powi(2) / 2.0;
                }
            }
        }
        gain
    }

    /// Those of a and b, and of the blocks.
    fn pulls(&self, classes @ [sources, targets]: &[Classes; 2]) -> ([Vec<Pulls>; 2], Vec<Pulls>) {
        let mut of_states = [(); 2].map(|()| vec![Pulls::default(); self.labels.len()]);
        let mut of_blocks = vec![Pulls::default(); self.blocks.len()];
        // For each class, the pull down on a state with its mean rate, and how that pull bends.
        let mut of_classes =
            (classes.each_ref()).map(|own| vec![(Pull::zeros(), 0.0); own.all.len()]);
        for (&([from, to], rate), pulls) in self.blocks.iter().zip(&mut of_blocks) {
            for (i, source) in sources.of(from) {
                for (j, target) in targets.of(to) {
                    let pull = self.law.pull_down(source.rate * target.rate * rate);
                    let bend = pull.y * (pull.y / pull.x - 1.0);
                    let over = |spread: f64| pull + Pull::x() * (spread * bend);
                    for (side, class, other) in [(0, i, target), (1, j, source)] {
                        of_classes[side][class].0 += other.size * over(other.spread);
                        of_classes[side][class].1 += other.size * bend;
                    }
                    pulls.down += source.size * target.size * over(source.spread + target.spread);
                }
            }
        }
        for side in 0..2 {
            for (x, &class) in classes[side].of_state.iter().enumerate() {
                if let Some(&(pull, bend)) = of_classes[side].get(class as usize) {
                    let above = self.rates[side][x] / classes[side].rate_near(x) - 1.0;
                    let factor = 1.0 + above * (pull.y + above * bend) / pull.x;
                    of_states[side][x].down = factor * pull;
                }
            }
        }
        for (x, block, mean) in self.loops() {
            let ([sources, targets], pull) = (&mut of_states, self.law.pull_down(mean));
            for own in [&mut sources[x], &mut targets[x], &mut of_blocks[block]] {
                own.down -= pull;
            }
        }
        for ([x, y], count, block, mean) in self.links() {
            let ([sources, targets], pull) = (&mut of_states, self.law.pull_up(count, mean));
            for own in [&mut sources[x], &mut targets[y], &mut of_blocks[block]] {
                own.up += pull;
            }
        }
        (of_states, of_blocks)
    }

    /// The nats of all the counts.
    pub fn length(&self) -> f64 {
        let ([sources, targets], law, mut length) = (self.classes(), self.law, 0.0);
        for &([from, to], rate) in &self.blocks {
            for (_, source) in sources.of(from) {
                for (_, target) in targets.of(to) {
                    let mean = source.rate * target.rate * rate;
                    let (pull, spread) = (law.pull_down(mean), source.spread + target.spread);
                    let each = law.absence(mean) + spread * (pull.y - pull.x) / 2.0;
                    length += source.size * target.size * each;
                }
            }
        }
        let loops = self.loops().map(|(.., mean)| law.absence(mean));
        let links = self
            .links()
            .map(|(_, count, _, mean)| law.presence(count, mean));
        length - loops.sum::<f64>() + links.sum::<f64>()
    }

    /// The pairs that occur are enough for it, as the other direction's residual has a mean of 0.
    pub fn reciprocity(&self) -> f64 {
        let residual = |count: f32, ends: [u32; 2]| match self.mean(ends) {
            Some((_, mean)) if count > 0.0 => {
                self.law.pull_up(count.into(), mean).x - self.law.pull_down(mean).x
            }
            Some((_, mean)) => -self.law.pull_down(mean).x,
            None => 0.0,
        };
        let (links, mut products, mut squares) = (&self.pairs.links, 0.0, 1.0);
        for &Link {
            ends: [x, y],
            count,
            back,
        } in links.iter().step_by(links.len() / ENOUGH_LINKS + 1)
        {
            let there = residual(count, [x, y]);
            // It is the pairs far above their mean that could make a small cluster, so they say most.
            let mean = self.mean([x, y]).map_or(0.0, |own| own.1);
            let say = (f64::from(count) / (1.0 + mean)).clamp(1.0, 8.0).powi(2);
            products += say * f64::from(x != y) * there * residual(back, [y, x]);
            squares += say * there * there;
        }
        (products / squares).clamp(0.0, 1.0)
    }
}
