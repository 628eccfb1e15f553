//! The cohorts in words and rows, for the summary, the explorer, the report and the CSV alike.

use std::io::{self, Write};

use super::figures::Key;
use super::tables::as_text;
use crate::dynamics::{Cohorts, Difference};
use crate::text::{clipped, counted, grouped, percent};

const NAME_WIDTH: usize = 30;

impl Cohorts {
    /// Those of the flows and of the starts, the largest first.
    pub(crate) fn all_differences(&self) -> Vec<&Difference> {
        let mut all = Vec::from_iter(self.differences.iter().chain(&self.start_differences));
        all.sort_by(|a, b| b.size().total_cmp(&a.size()));
        all
    }

    pub(crate) fn name(&self, cohort: usize) -> String {
        clipped(&self.values[cohort].value, NAME_WIDTH)
    }

    /// What was compared, and whether anything differs.
    pub(crate) fn verdict(&self) -> String {
        const N_NAMED: usize = 6;
        let size = |at: usize| {
            format!(
                "{} ({})",
                self.name(at),
                grouped(self.values[at].n_sequences)
            )
        };
        let mut sizes = Vec::from_iter((0..self.values.len().min(N_NAMED)).map(size));
        sizes.extend(
            (self.values.len() > N_NAMED)
                .then(|| format!("and {} more", self.values.len() - N_NAMED)),
        );
        let tested = counted(self.n_tests as u64, "flow");
        let found = match self.all_differences().len() {
            _ if self.n_tests == 0 => "There is no flow to compare".to_owned(),
            0 => format!("None of {tested} differs by more than chance would give"),
            1 => format!("Of {tested}, 1 differs beyond chance"),
            n => format!("Of {tested}, {n} differ beyond chance"),
        };
        format!(
            "Sequences by {}: {}. {found}.",
            clipped(&self.column, NAME_WIDTH),
            sizes.join(", ")
        )
    }

    /// The two shares that differ, each with whose it is.
    pub(crate) fn sides(&self, difference: &Difference) -> [(f64, String); 2] {
        let side = |at: usize| (difference.shares[at], self.name(at));
        match self.values.len() {
            2 => [side(0), side(1)],
            _ => [
                side(difference.cohort),
                (difference.others, "the others".to_owned()),
            ],
        }
    }

    /// As `31% for mobile, 52% for desktop`.
    pub(crate) fn contrast(&self, difference: &Difference) -> String {
        self.sides(difference)
            .map(|(share, name)| format!("{} for {name}", percent(share)))
            .join(", ")
    }

    /// Every cohort's share of every flow that any has, with the p-value if it differs.
    pub(super) fn write_csv(&self, key: Key, output: &mut dyn Write) -> io::Result<()> {
        let mut table = csv::WriterBuilder::new()
            .has_headers(false)
            .from_writer(output);
        table.write_record([
            "cohort",
            "from",
            "to",
            "count",
            "share",
            "p_value",
            "from_name",
            "to_name",
        ])?;
        let clusters = || (0..self.values[0].starts.len()).map(Some);
        let ends = clusters().chain([None]);
        let flows = clusters()
            .map(|to| (None, to))
            .chain(clusters().flat_map(|from| ends.clone().map(move |to| (from, to))));
        let differences = self.all_differences();
        for (from, to) in flows.filter(|&flow| self.values.iter().any(|own| own.flow(flow).0 > 0)) {
            let differs = differences
                .iter()
                .find(|own| (own.from, own.to) == (from, to));
            let [from_name, to_name] = sides_of((from, to), |own| {
                key.profiles.clusters[own].title(key.names, 60)
            });
            for cohort in &self.values {
                let (count, share) = cohort.flow((from, to));
                let numbers = sides_of((from, to), |own| own.to_string());
                let names = [&from_name, &to_name].map(|name| as_text(name));
                table.serialize((
                    as_text(&cohort.value),
                    numbers,
                    count,
                    share,
                    differs.map(|own| own.p_value),
                    names,
                ))?;
            }
        }
        table.flush()
    }
}

fn sides_of(
    (from, to): (Option<usize>, Option<usize>),
    called: impl Fn(usize) -> String,
) -> [String; 2] {
    [
        from.map_or("start".into(), &called),
        to.map_or("end".into(), &called),
    ]
}

/// As `basket → payment`, with each cluster in at most `width` columns.
pub fn flow_name(difference: &Difference, key: Key, width: usize) -> String {
    let called = |own: usize| key.profiles.clusters[own].numbered(key.names, width);
    match sides_of((difference.from, difference.to), called) {
        [from, to] if from == to => format!("staying in {from}"),
        [from, to] => format!("{from} → {to}"),
    }
}
