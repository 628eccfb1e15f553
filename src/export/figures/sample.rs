//! Clusters for the tests of the figures.

use crate::Progress;
use crate::counts::{CountMatrix, Counts};
use crate::estimate::Flows;
use crate::partition::Partition;
use crate::report::profiles::Profiles;

/// State x is in cluster x mod k.
pub fn profiled(
    dense: &[Vec<u64>],
    k: usize,
    name: impl Fn(usize) -> String,
) -> (Counts, Profiles) {
    let counts = Counts::unordered(
        CountMatrix::from_dense(dense),
        (0..dense.len()).map(name).collect(),
    );
    let labels: Vec<u32> = (0..dense.len()).map(|state| (state % k) as u32).collect();
    let flows = Flows::new(&counts.matrix, &labels, k, &Progress::default()).unwrap();
    let profiles = Profiles::new(&counts, &Partition::complete(&labels), &flows);
    (counts, profiles)
}
