//! How much more two clusters are linked than states so busy usually are, judged for each pair of
//! states from all the other pairs. This is leave-one-out cross-validation over pairs, so a pair
//! that is busy by chance never vouches for itself.

use super::grades::{ByClass, Degrees, Link, N_CLASSES, N_GRADES};

/// The logarithm of the ratio is kept as one of so many bins, which are narrowest around 0.
pub const N_BINS: usize = 33;
/// Added to both sides of the ratio, in links: Jeffreys' half.
const PSEUDOCOUNT: f64 = 0.5;
/// Two classes need so many grades between them to count as much as the plain product of degrees.
const TRUSTED_GRADES: f64 = 30.0;

/// The grades of all pairs, and what the degrees alone lead one to expect of them.
pub struct Baseline {
    pub links: Vec<Link>,
    pub sources: Degrees,
    pub targets: Degrees,
    /// The mean grade of a pair for each unit of the product of its totals, by its two classes.
    /// Grades level off, so it is lower among busy states.
    rates: [ByClass; N_CLASSES],
    /// The independent links that one unit of a grade is worth.
    unit: f64,
}

/// The affinities under one partition.
pub struct Affinities<'a> {
    labels: &'a [u32],
    k: usize,
    /// For each two clusters, the bin when a pair with grades that sum to 0, 1, … is left out.
    bins: Vec<[u8; 2 * N_GRADES - 1]>,
    /// The mean logarithm in each bin.
    pub logs: [f64; N_BINS],
}

impl Baseline {
    pub fn new(n_states: usize, links: Vec<Link>, design_effect: f64) -> Self {
        let sources = Degrees::new(n_states, &links, |link| link.from);
        let targets = Degrees::new(n_states, &links, |link| link.to);
        let (mut seen, mut total, mut squares) = ([ByClass::default(); N_CLASSES], 1.0, 1.0);
        for link in &links {
            let grade = f64::from(link.grade);
            seen[sources.class(link.from)][targets.class(link.to)] += grade;
            (total, squares) = (total + grade, squares + grade * grade);
        }
        let one = vec![0; n_states];
        let [out, into] = [&sources, &targets].map(|side| side.sums(&one, 1, f64::from)[0]);
        let rate = |a: usize, b: usize| {
            (seen[a][b] + TRUSTED_GRADES) / (out[a] * into[b] + TRUSTED_GRADES * total)
        };
        Self {
            rates: std::array::from_fn(|a| std::array::from_fn(|b| rate(a, b))),
            unit: total / squares / design_effect,
            links,
            sources,
            targets,
        }
    }

    /// `sizes` are those of the clusters of `labels`.
    pub fn affinities<'a>(&self, labels: &'a [u32], sizes: &[f64]) -> Affinities<'a> {
        let k = sizes.len();
        let mut seen = vec![0u64; k * k];
        for link in &self.links {
            let [from, to] = [link.from, link.to].map(|state| labels[state as usize] as usize);
            seen[from * k + to] += u64::from(link.grade);
        }
        let mut sums = [(0.0, f64::MIN_POSITIVE); N_BINS];
        let mut bin = |seen: u64, expected: f64| {
            let seen = self.unit * seen as f64 + PSEUDOCOUNT;
            let log = (seen / (self.unit * expected + PSEUDOCOUNT)).ln() * f64::from(k > 1);
            let place = (N_BINS / 2) as f64 + 6.0 * log.abs().sqrt().copysign(log);
            let bin = (place.round() as usize).min(N_BINS - 1);
            sums[bin] = (sums[bin].0 + seen * log, sums[bin].1 + seen);
            bin as u8
        };
        let cells = seen.iter().zip(self.expected(labels, k)).enumerate();
        let bins = cells.map(|(cell, (&seen, expected))| {
            let (from, to) = (cell / k, cell % k);
            let n_pairs = match from == to {
                true => sizes[from] * (sizes[from] - 1.0) / 2.0,
                false => sizes[from] * sizes[to],
            };
            let of_others = expected.max(0.0) * (1.0 - n_pairs.max(1.0).recip());
            std::array::from_fn(|own| {
                let others = seen.checked_sub(own as u64);
                others.map_or(0, |others| bin(others, of_others))
            })
        });
        Affinities {
            labels,
            k,
            bins: bins.collect(),
            logs: sums.map(|(sum, weight)| sum / weight),
        }
    }

    /// The sum of the grades from each cluster to each, if the clusters meant nothing.
    fn expected(&self, labels: &[u32], k: usize) -> Vec<f64> {
        let (sources, targets) = (&self.sources, &self.targets);
        let [out, into] = [sources, targets].map(|side| side.sums(labels, k, f64::from));
        let dot = |a: &ByClass, b: &ByClass| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let pulls: Vec<ByClass> = (into.iter())
            .map(|into| self.rates.map(|rates| dot(&rates, into)))
            .collect();
        let row = |out| pulls.iter().map(move |pull| dot(out, pull));
        let mut expected: Vec<f64> = out.iter().flat_map(row).collect();
        for (x, &label) in labels.iter().enumerate() {
            let rate = self.rates[sources.class(x as u32)][targets.class(x as u32)];
            let self_loop = rate * f64::from(sources.totals[x]) * f64::from(targets.totals[x]);
            expected[label as usize * (k + 1)] -= self_loop;
        }
        expected
    }
}

impl Affinities<'_> {
    /// The bin of each cluster's pairs that do not occur in either direction, from this cluster.
    pub fn of_unlinked(&self, from: usize) -> impl Iterator<Item = usize> {
        let row = self.bins[from * self.k..][..self.k].iter();
        row.map(|bins| bins[0].into())
    }

    /// The bin of one pair, from the others. Within a cluster both its directions are left out.
    #[inline]
    pub fn bin(&self, link: Link) -> usize {
        let [from, to] = [link.from, link.to].map(|state| self.labels[state as usize] as usize);
        let own = link.grade + link.back * u8::from(from == to);
        self.bins[from * self.k + to][own as usize].into()
    }
}
