//! Cluster improvement, after Sanders, Proutière and Yun (2020).

use rayon::prelude::*;

use super::Flows;
use super::linear::LinearScores;
use super::network::{Network, Totals};
use super::profile::{Neighbours, Profile};
use crate::counts::CountMatrix;
use crate::partition::Partition;
use crate::{Progress, Result};

const MAX_ROUNDS: usize = 50;

/// Fits α, π and p, moves every state at once to its likeliest cluster, and repeats.
///
/// It ends when nothing moves, or when states only swing back and forth. A cluster that empties is
/// dropped. An unassigned state gets a cluster, and one that was never seen gets the least visited.
pub fn improve(counts: &CountMatrix, start: &Partition, progress: &Progress) -> Result<Partition> {
    let nodes = &Totals::of_states(counts, true);
    let neighbours = Neighbours::new(Network { counts, nodes }, progress)?;
    let (mut before, mut current) = (start.clone(), start.clone());
    for _ in 0..MAX_ROUNDS {
        if current.n_clusters() == 0 {
            break;
        }
        let next = reassign(neighbours, &current, progress)?;
        if next == current || next == before {
            break;
        }
        before = std::mem::replace(&mut current, next);
    }
    Ok(current)
}

fn reassign(
    neighbours: Neighbours,
    partition: &Partition,
    progress: &Progress,
) -> Result<Partition> {
    let counts = neighbours.network.counts;
    let (labels, k) = partition.with_rest();
    let flows = Flows::of(neighbours.network, &labels, k, progress)?;
    let (alpha, pi) = (flows.alpha(), flows.pi());
    let pairs = (0..k).flat_map(|from| (0..k).map(move |to| [from, to]));
    let scores = pairs.map(|pair @ [from, to]| {
        let ln_p = flows.ln_p(from, to);
        (pair, [ln_p as f32, (ln_p - alpha[to].ln()) as f32])
    });
    let table = LinearScores::new([&vec![0.0; k]; 2].map(Vec::as_slice), scores);
    let crowding = |cluster: usize| (counts.mean_visits() * pi[cluster] / alpha[cluster]) as f32;
    let states = (0..labels.len()).into_par_iter().with_min_len(128);
    let moved = states.map_init(
        || (Profile::new(k), Vec::new()),
        |(profile, scores), state| {
            progress.check()?;
            profile.gather(neighbours, &labels, state);
            // The formula counts a state's steps to itself as steps to and from its present cluster.
            let loops = (
                labels[state] as usize,
                neighbours.network.nodes[state].inside,
            );
            profile.outward.push(loops);
            profile.inward.push(loops);
            table.evaluate(profile, scores);
            (0..k).for_each(|cluster| scores[cluster] -= crowding(cluster));
            let best = (0..partition.n_clusters())
                .rev()
                .max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
            Ok(best.map(|cluster| cluster as u32))
        },
    );
    Ok(Partition::new(moved.collect::<Result<Vec<_>>>()?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    #[test]
    fn wrong_and_missing_labels_are_repaired() {
        let (chain, progress) = (Model::default().build().unwrap(), Progress::default());
        let counts = chain.count(chain.n_transitions, &progress).unwrap().matrix;
        let spoiled = chain
            .partition
            .labels()
            .enumerate()
            .map(|(state, label)| match state % 5 {
                0 => None,
                1 => Some(state as u32 % 3),
                _ => label.map(|label| label as u32),
            });
        assert_eq!(
            improve(&counts, &Partition::new(spoiled), &progress).unwrap(),
            chain.partition
        );
    }
}
