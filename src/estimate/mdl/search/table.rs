//! A square table of flows that finds the cells of a row that are not zero without a scan.

use crate::estimate::Flows;
use crate::estimate::bits::{WORD, ones};

pub struct Table {
    n_rows: usize,
    counts: Vec<u64>,
    /// A bit for each cell that is not zero, with each row in whole words.
    occupied: Vec<u64>,
}

impl Table {
    /// The flows between different clusters, and their transpose.
    pub fn by_row_and_column(flows: &Flows) -> [Self; 2] {
        let n_rows = flows.n_clusters();
        let mut tables = [(); 2].map(|()| Self {
            n_rows,
            counts: vec![0; n_rows * n_rows],
            occupied: vec![0; n_rows * n_rows.div_ceil(WORD)],
        });
        flows.links().for_each(|([from, to], count)| {
            tables[0].set(from, to, count);
            tables[1].set(to, from, count);
        });
        tables
    }

    pub fn n_rows(&self) -> usize {
        self.n_rows
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> u64 {
        self.counts[row * self.n_rows + column]
    }

    #[inline]
    pub fn set(&mut self, row: usize, column: usize, count: u64) {
        self.counts[row * self.n_rows + column] = count;
        let word = &mut self.occupied[row * self.n_rows.div_ceil(WORD) + column / WORD];
        *word = *word & !(1 << (column % WORD)) | u64::from(count > 0) << (column % WORD);
    }

    pub fn take(&mut self, row: usize, column: usize) -> u64 {
        let count = self.get(row, column);
        self.set(row, column, 0);
        count
    }

    /// The columns in which a row is not zero.
    pub fn partners(&self, row: usize) -> Vec<usize> {
        ones(self.words(row)).collect()
    }

    /// The counts of a row that are not zero.
    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = u64> {
        ones(self.words(row)).map(move |column| self.get(row, column))
    }

    /// Those of the sum of two rows.
    #[inline]
    pub fn pooled(&self, a: usize, b: usize) -> impl Iterator<Item = u64> {
        let [first, second] = [a, b].map(|row| &self.counts[row * self.n_rows..][..self.n_rows]);
        let either = self.words(a).zip(self.words(b)).map(|(x, y)| x | y);
        ones(either).map(move |column| first[column] + second[column])
    }

    #[inline]
    fn words(&self, row: usize) -> impl Iterator<Item = u64> {
        let n_words = self.n_rows.div_ceil(WORD);
        self.occupied[row * n_words..][..n_words].iter().copied()
    }
}
