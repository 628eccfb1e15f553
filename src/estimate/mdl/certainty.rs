//! Each state's chance of being in the right company.
//!
//! Given all other labels, a state looks surer than it is, since those were fitted to suit it. So
//! the labels are drawn again and again from their posterior (Gibbs sampling), and a state's
//! chance is averaged over the draws.

use rand::RngExt;

use super::clustering::{Fitted, Lifted};
use super::parameters::{FEW_CLUSTERS, RESTART_WORK};
use super::search::{Search, Shortlist};
use crate::Result;

/// The sweeps end after so many, or once they have done about the work of the restarts.
const MAX_SWEEPS: usize = 50;

impl Search<'_> {
    /// The probability of each state's label, given K. A state on its own is its cluster, and stays.
    pub fn certainty(&self, answer: Fitted) -> Result<Vec<f32>> {
        let (mut clustering, code) = (answer.clustering, answer.code);
        let (given, mut random) = (clustering.labels.clone(), self.random.clone());
        let has_company =
            |&state: &usize| clustering.flows.clusters[given[state] as usize].size > 1;
        let states: Vec<usize> = (0..given.len()).filter(has_company).collect();
        // All the clusters that cost 8 nats and ln K more together do not show in three decimals.
        let shortlist = Shortlist {
            margin: 8.0 + (clustering.n_clusters() as f32).ln(),
            max_rivals: FEW_CLUSTERS,
        };
        let (mut sums, mut odds) = (vec![0.0; given.len()], Vec::new());
        let (mut n_sweeps, mut work) = (0, 0);
        while n_sweeps < MAX_SWEEPS && work < RESTART_WORK {
            let stays = clustering.labels.iter().zip(&given).map(|(a, b)| a == b);
            let mut chances: Vec<f64> = stays.map(f64::from).collect();
            let mut doubt = 0.0;
            let draw = |state: usize, home, lifted: &Lifted, rivals: &[usize]| {
                let rivals = if lifted.has_emptied(home) {
                    &[]
                } else {
                    rivals
                };
                let clusters = || [home].into_iter().chain(rivals.iter().copied());
                odds.clear();
                odds.extend(clusters().map(|cluster| lifted.cost(cluster)));
                let least = odds.iter().copied().fold(f64::INFINITY, f64::min);
                odds.iter_mut().for_each(|own| *own = (least - *own).exp());
                let total: f64 = odds.iter().sum();
                let place = clusters().position(|cluster| cluster == given[state] as usize);
                chances[state] = place.map_or(0.0, |place| odds[place] / total);
                doubt += 1.0 - chances[state];
                work += odds.len() * lifted.n_cells();
                let mut rest = total * random.random::<f64>();
                let drawn = clusters().zip(&odds).find(|&(_, own)| {
                    rest -= own;
                    rest < 0.0
                });
                drawn.map_or(home, |(cluster, _)| cluster)
            };
            (self.mover(&code)).reconsider(&mut clustering, &states, shortlist, draw)?;
            (sums.iter_mut().zip(chances)).for_each(|(sum, chance)| *sum += chance);
            (n_sweeps, work) = (n_sweeps + 1, work + self.neighbours.n_links());
            // With no state in doubt, every further sweep would be this one again.
            if doubt < 0.5 && n_sweeps == 1 {
                break;
            }
        }
        let mean = |sum: f64| (sum / n_sweeps as f64) as f32;
        Ok(sums.into_iter().map(mean).collect())
    }
}
