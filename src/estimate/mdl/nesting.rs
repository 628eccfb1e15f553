//! The levels around the answer, each a refinement of the one before.

use super::clustering::{Clustering, composed, n_labels};
use super::curve::{Curve, SPACING};
use super::families::families;
use super::fitted::Fitted;
use super::path::Path;
use super::reason::Reason;
use crate::estimate::description::Criterion;
use crate::{Progress, Result};

const MAX_LEVELS: usize = 5;
/// An answer that keeps this much of the saving leaves only crumbs to finer levels.
const NEARLY_ALL: f64 = 0.99;
/// Among clusters of one scale, a corner counts only if the slope falls by this factor.
const CLEAR: f64 = 8.0;

/// The labels of the states at each level, from coarse to fine.
pub struct Nesting {
    pub levels: Vec<Vec<u32>>,
    pub answer: usize,
}

impl Nesting {
    /// `path` descends from `finest` through the answer, which has `k` clusters.
    pub fn new(
        finest: &Fitted,
        (path, curve): (&Path, &Curve),
        (k, reason): (usize, Reason),
        progress: &Progress,
    ) -> Result<Self> {
        let criterion = finest.code.criterion;
        let answer = finest.clustering.coarsened(&path.at(k).renamed);
        let has_one_scale =
            matches!(reason, Reason::Fits | Reason::Corner) && curve.kept(k) >= NEARLY_ALL;
        let mut finer = Vec::new();
        if k < finest.n_clusters() {
            let finest = &finest.clustering;
            let between = curve.corner_between(k, finest.n_clusters());
            if let Some(between) = between.filter(|_| !has_one_scale) {
                finer.push(composed(&finest.labels, &path.at(between).renamed));
            }
            finer.push(finest.labels.clone());
        }
        let room = MAX_LEVELS - 1 - finer.len();
        let coarser = if has_one_scale {
            let mut families = families(&answer.flows, room, progress)?;
            // Clusters that shade into each other, as along a barrier, leave no gap but a corner.
            let most = (k as f64 / SPACING) as usize;
            let is_clear = |&(corner, fall): &(usize, f64)| corner <= most && fall >= CLEAR;
            if let Some((corner, _)) = curve.last_corner(most).filter(is_clear)
                && families.is_empty()
            {
                let path = Path::descend(&answer.flows, criterion, None, progress)?;
                families.push(path.at(corner).renamed.clone());
            }
            families
        } else {
            corners_below(&answer, criterion, curve, room, progress)?
        };
        let mut levels: Vec<_> = coarser
            .iter()
            .map(|own| composed(&answer.labels, own))
            .collect();
        let index = levels.len();
        levels.push(answer.labels);
        levels.extend(finer);
        Ok(Self {
            levels,
            answer: index,
        })
    }
}

/// The cluster that each of the answer's is in at up to `room` corners, from coarse to fine.
fn corners_below(
    answer: &Clustering,
    criterion: Criterion,
    curve: &Curve,
    room: usize,
    progress: &Progress,
) -> Result<Vec<Vec<u32>>> {
    let mut corners = vec![1, answer.n_clusters()];
    while corners.len() - 2 < room {
        // The widest gap between two levels gets the next.
        let width = |pair: &[usize]| pair[1] as f64 / pair[0] as f64;
        let widest = corners
            .windows(2)
            .max_by(|a, b| width(a).total_cmp(&width(b)));
        let Some(corner) = widest.and_then(|pair| curve.corner_between(pair[0], pair[1])) else {
            break;
        };
        corners.push(corner);
        corners.sort_unstable();
    }
    let mut levels = Vec::new();
    let mut renamed: Vec<u32> = (0..answer.n_clusters() as u32).collect();
    for &k in corners[1..corners.len() - 1].iter().rev() {
        let flows = answer.flows.coarsened(&renamed, n_labels(&renamed));
        let path = Path::descend(&flows, criterion, None, progress)?;
        renamed = composed(&renamed, &path.at(k).renamed);
        levels.insert(0, renamed.clone());
    }
    Ok(levels)
}
