//! The data as the judge of a reading: the right grouping and order make a state predictable.

use hashbrown::HashMap;

/// The nats that the first of each pair saves on its second, when that pair itself is left out.
pub fn predictability(pairs: impl IntoIterator<Item = [u32; 2]>) -> f64 {
    let mut counts: HashMap<[u32; 2], f64> = HashMap::new();
    let [mut firsts, mut seconds] = [(); 2].map(|()| HashMap::<u32, f64>::new());
    for pair in pairs {
        *counts.entry(pair).or_default() += 1.0;
        *firsts.entry(pair[0]).or_default() += 1.0;
        *seconds.entry(pair[1]).or_default() += 1.0;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable_by_key(|&(pair, _)| pair);
    let total: f64 = seconds.values().sum();
    // A first's own pairs are mixed with so many from all the seconds.
    let saved = |prior: f64| {
        let of_pair = |&([first, second], count): &([u32; 2], f64)| {
            let share = seconds[&second] / total;
            count * ((count - 1.0 + prior * share) / (firsts[&first] - 1.0 + prior) / share).ln()
        };
        counts.iter().map(of_pair).sum::<f64>()
    };
    [1.0, 8.0, 64.0].map(saved).into_iter().fold(0.0, f64::max)
}

/// Whether one reading of so many rows is more predictable than another by a clear margin.
pub fn is_clearly_better(one: f64, other: f64, n_rows: usize) -> bool {
    one - other > 10.0 + 0.1 * n_rows as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_saves_its_entropy_and_independent_pairs_nothing() {
        let cycle = (0..4000).map(|t| [t % 4, (t + 1) % 4]);
        assert!((predictability(cycle) / 4000.0 - 4f64.ln()).abs() < 0.001);
        assert_eq!(predictability((0..4000).map(|t| [t % 4, t / 4 % 4])), 0.0);
    }
}
