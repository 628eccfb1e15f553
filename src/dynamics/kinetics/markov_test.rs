//! The Chapman–Kolmogorov test: how much is in a cluster some lags after a visit, beside what the
//! powers of the clusters' transition matrix predict.

use std::collections::VecDeque;

use super::counted::Counted;
use super::measures::Prediction;
use super::ratio::Ratio;

const MULTIPLES: [usize; 10] = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];
/// So many steps are remembered at most.
const MAX_STEPS: usize = 1 << 22;
/// The most multiplications for the predictions. Beyond them the smaller clusters are not tested.
const MAX_WORK: usize = 1 << 30;
const GAP: u32 = u32::MAX;

pub struct MarkovTest {
    /// In steps, ascending.
    horizons: Vec<usize>,
    /// For each cluster that is tested, and then each horizon.
    predicted: Vec<(usize, Vec<f64>)>,
    /// The clusters of the last steps, the latest first.
    recent: VecDeque<u32>,
    /// For each cluster and then each horizon, the visits of this unit after which it was kept, and all.
    open: Vec<[f64; 2]>,
    touched: Vec<usize>,
    observed: Vec<Ratio>,
}

impl MarkovTest {
    pub fn new(data: &Counted) -> Self {
        let (flows, k) = (data.flows, data.flows.n_clusters());
        let mut totals = Vec::from_iter(
            (0..k).map(|from| (0..k).map(|to| flows.count(from, to) as f64).sum::<f64>()),
        );
        if let Some(ends) = data.counts.outcomes() {
            let labels = data.partition.with_rest().0.into_iter();
            labels
                .zip(&ends.last_visits)
                .for_each(|(label, &n)| totals[label as usize] += n as f64);
        }
        let p = |from: usize, to: usize| flows.count(from, to) as f64 / totals[from].max(1.0);
        // Far enough for the longest stay to be over twice, while many such spans fit the data.
        let longest = (0..k)
            .map(|own| 1.0 / (1.0 - p(own, own)))
            .fold(0.0, f64::max);
        let is_of_use = |&multiple: &usize| {
            let steps = multiple.saturating_mul(data.lag);
            let fits = 100 * steps as u64 <= data.n_steps();
            steps <= MAX_STEPS && (multiple <= 10 || (multiple as f64 <= 2.0 * longest && fits))
        };
        let multiples = Vec::from_iter(MULTIPLES.into_iter().take_while(is_of_use));
        let last = multiples.last().copied().unwrap_or(0);
        let predict = |cluster: usize| {
            let mut now = Vec::from_iter((0..k).map(|own| f64::from(own == cluster)));
            let mut kept = Vec::new();
            for multiple in 1..=last {
                let mut next = vec![0.0; k];
                for (from, share) in now.iter().enumerate() {
                    (next.iter_mut().enumerate()).for_each(|(to, sum)| *sum += share * p(from, to));
                }
                now = next;
                kept.extend(multiples.contains(&multiple).then_some(now[cluster]));
            }
            (cluster, kept)
        };
        let mut tested = Vec::from_iter(0..data.partition.n_clusters());
        tested.sort_by(|&a, &b| totals[b].total_cmp(&totals[a]));
        tested.truncate((MAX_WORK / (k * k * last.max(1))).max(8));
        tested.sort_unstable();
        Self {
            predicted: tested.into_iter().map(predict).collect(),
            horizons: multiples
                .iter()
                .map(|multiple| multiple * data.lag)
                .collect(),
            recent: VecDeque::new(),
            open: vec![[0.0; 2]; k * multiples.len()],
            touched: Vec::new(),
            observed: vec![Ratio::default(); k * multiples.len()],
        }
    }

    #[inline]
    fn count(&mut self, then: u32, horizon: usize, is_kept: bool) {
        if then != GAP {
            let at = then as usize * self.horizons.len() + horizon;
            let [kept, all] = self.open[at];
            self.touched.extend((all == 0.0).then_some(at));
            self.open[at] = [kept + f64::from(is_kept), all + 1.0];
        }
    }

    #[inline]
    pub fn step(&mut self, cluster: Option<usize>) {
        let now = cluster.map_or(GAP, |cluster| cluster as u32);
        self.recent
            .truncate(self.horizons.last().copied().unwrap_or(0));
        self.recent.push_front(now);
        for horizon in (0..self.horizons.len()).filter(|_| now != GAP) {
            let Some(&then) = self.recent.get(self.horizons[horizon]) else {
                break;
            };
            self.count(then, horizon, then == now);
        }
    }

    /// A sequence that has ended is in no cluster from then on.
    pub fn end_sequence(&mut self, has_ended: bool) {
        for horizon in (0..self.horizons.len()).filter(|_| has_ended) {
            for back in 0..self.horizons[horizon].min(self.recent.len()) {
                self.count(self.recent[back], horizon, false);
            }
        }
        self.recent.clear();
    }

    pub fn close_unit(&mut self, times: f64) {
        for at in self.touched.drain(..) {
            let [kept, all] = std::mem::take(&mut self.open[at]);
            self.observed[at].add(kept, all, times);
        }
    }

    pub fn predictions(&self) -> Vec<Prediction> {
        let mut all = Vec::new();
        for &(cluster, ref predicted) in &self.predicted {
            let observed = &self.observed[cluster * self.horizons.len()..];
            for ((&steps, &predicted), observed) in
                self.horizons.iter().zip(predicted).zip(observed)
            {
                all.extend(observed.chance().map(|observed| Prediction {
                    cluster,
                    steps,
                    predicted,
                    observed,
                }));
            }
        }
        all
    }
}
