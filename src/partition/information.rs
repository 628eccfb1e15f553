//! Entropy and adjusted mutual information, in nats.

use std::collections::BTreeMap;

use super::Confusion;

pub fn entropy(sizes: &[usize]) -> f64 {
    let total = sizes.iter().sum::<usize>() as f64;
    let shares = sizes
        .iter()
        .filter(|&&size| size > 0)
        .map(|&size| size as f64 / total);
    shares.map(|share| -share * share.ln()).sum()
}

/// The mutual information above chance, as a share of the geometric mean of the two entropies.
pub fn adjusted_mutual_information(confusion: &Confusion) -> f64 {
    let (rows, columns) = confusion.margins();
    let n_used = |sizes: &[usize]| sizes.iter().filter(|&&size| size > 0).count();
    let n_cells = confusion.cells().count();
    if n_cells == n_used(&rows) && n_cells == n_used(&columns) {
        return 1.0;
    }
    if n_used(&rows) == 1 || n_used(&columns) == 1 {
        return 0.0;
    }
    let total: usize = rows.iter().sum();
    let mutual: f64 = confusion
        .cells()
        .map(|(row, column, size)| cell_information(size, rows[row], columns[column], total))
        .sum();
    let chance = expected_information(&rows, &columns, total);
    (mutual - chance) / ((entropy(&rows) * entropy(&columns)).sqrt() - chance)
}

fn cell_information(size: usize, row: usize, column: usize, total: usize) -> f64 {
    let share = size as f64 / total as f64;
    share * (size as f64 * total as f64 / (row as f64 * column as f64)).ln()
}

/// The mean over all tables with these margins, in which each cell is hypergeometric.
fn expected_information(rows: &[usize], columns: &[usize], total: usize) -> f64 {
    let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    let ln_choose = |n, k| ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k);
    let columns = tally(columns);
    let mut sum = 0.0;
    for (row, row_repeats) in tally(rows) {
        for (&column, &column_repeats) in &columns {
            // Sizes further than this from the mean have no weight in double precision.
            let mean = row as f64 * column as f64 / total as f64;
            let reach = 10.0 * mean.sqrt() + 20.0;
            let lowest = (row + column)
                .saturating_sub(total)
                .max((mean - reach) as usize)
                .max(1);
            let highest = row.min(column).min((mean + reach) as usize);
            let tables = ln_choose(total, column);
            for size in lowest..=highest {
                let ways = ln_choose(row, size) + ln_choose(total - row, column - size);
                let information = cell_information(size, row, column, total);
                sum += row_repeats * column_repeats * (ways - tables).exp() * information;
            }
        }
    }
    sum
}

/// Each distinct non-zero size with the number of clusters that have it.
fn tally(sizes: &[usize]) -> BTreeMap<usize, f64> {
    let mut repeats = BTreeMap::new();
    for &size in sizes.iter().filter(|&&size| size > 0) {
        *repeats.entry(size).or_insert(0.0) += 1.0;
    }
    repeats
}
