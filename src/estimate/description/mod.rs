//! The description length of the data under a partition. `docs/mdl.md` has the formulas.
//!
//! [`Pairs`] is the criterion, which says what is real. Where the [`Scatter`] shows that a block
//! chain fits, it has a closed form, the [`Code`], which is quick enough to search by. Elsewhere
//! the search uses that code on [`EffectiveCounts`], and only proposes. Users are shown neither
//! length, but the [`Saving`].

mod code;
mod criterion;
mod effective;
mod fit;
mod gamma;
mod law;
mod pairs;
mod prior;
mod saving;
mod scatter;

pub use code::{Code, Emission};
pub use criterion::Criterion;
pub use effective::{EffectiveCounts, Weighing};
pub use pairs::{Pairs, Verdict};
pub use saving::Saving;
pub use scatter::Scatter;

use crate::counts::{CountMatrix, Counts};
use crate::estimate::network::Totals;
use gamma::ln_factorial;

/// The data that are described.
#[derive(Clone, Copy)]
pub struct Observed<'a> {
    pub counts: &'a Counts,
    /// Whether each state has its own chance of staying, so that only jumps are described.
    pub may_linger: bool,
}

impl<'a> Observed<'a> {
    /// The counts, without what odd sequences add.
    pub fn evidence(self) -> &'a CountMatrix {
        (self.counts.thinned.as_deref()).unwrap_or(&self.counts.matrix)
    }

    /// Likewise for a state. They are zero unless the sequences end.
    fn starts_and_ends(self, state: usize) -> [u64; 2] {
        (self.counts.outcomes()).map_or([0; 2], |ends| ends.thinned(state))
    }

    /// The states' totals in `counts`, which come from the evidence by this change to each count.
    fn nodes(self, counts: &CountMatrix, change: impl Fn(u64) -> u64) -> Vec<Totals> {
        let mut nodes = Totals::of_states(counts, !self.may_linger);
        for (state, node) in nodes.iter_mut().enumerate() {
            [node.starts, node.ends] = self.starts_and_ends(state).map(&change);
        }
        nodes
    }
}

/// The nats that say which state is in which of `k` clusters.
fn partition_length(labels: &[u32], k: usize) -> f64 {
    let mut sizes = vec![0.0; k];
    labels.iter().for_each(|&own| sizes[own as usize] += 1.0);
    let orders: f64 = sizes.into_iter().map(ln_factorial).sum();
    any_partition_length(labels.len() as f64, k as f64) - orders
}

/// Its part that does not depend on the sizes: which sizes there are, and an order of the states.
fn any_partition_length(n: f64, k: f64) -> f64 {
    let sizes = ln_factorial(n - 1.0) - ln_factorial(k - 1.0) - ln_factorial(n - k);
    ln_factorial(n) + sizes - ln_factorial(k)
}
