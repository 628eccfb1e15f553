//! Lifetimes and passages in words and rows, for the command, the explorer and the report alike.

use std::io::{self, Write};

use super::summary::{aligned, paragraph};
use super::tables::as_text;
use crate::dynamics::{Dynamics, Passage, Residence};
use crate::fitted::Interval;
use crate::report::wording::sentence;
use crate::text::{clipped, counted, duration, percent, rounded};

/// What stands for a time that there is none of.
pub const NEVER: &str = "never";
/// The passages among so many clusters fill a page.
const MAX_CLUSTERS: usize = 8;

/// As `37% (33-41)`.
pub fn share(interval: Interval) -> String {
    ranged(interval, percent, "%")
}

/// As `380 (310-466)`.
pub fn steps(interval: Option<Interval>) -> String {
    interval.map_or(NEVER.to_owned(), |it| ranged(it, rounded, ""))
}

/// As `3.2 d (2.5-4.1)`, all in the unit that suits the estimate.
pub fn seconds(interval: Option<Interval>) -> String {
    interval.map_or(String::new(), |it| {
        let (length, unit) = duration(it.value);
        ranged(
            it,
            |seconds| format!("{} {unit}", rounded(seconds / length)),
            &format!(" {unit}"),
        )
    })
}

fn ranged(
    Interval { value, low, high }: Interval,
    text: impl Fn(f64) -> String,
    unit: &str,
) -> String {
    let end = |end: f64| text(end).trim_end_matches(unit).to_owned();
    match end(low) == end(high) {
        true => text(value),
        false => format!("{} ({}-{})", text(value), end(low), end(high)),
    }
}

impl Dynamics {
    pub(crate) fn has_times(&self) -> bool {
        self.clusters.iter().any(|own| own.seconds.is_some())
    }

    /// The most visited first.
    fn by_share(&self) -> Vec<&Residence> {
        let mut clusters = Vec::from_iter(&self.clusters);
        clusters.sort_by(|a, b| b.share.value.total_cmp(&a.share.value));
        clusters
    }

    /// A header, and a row for each of the `n` most visited clusters with its name last.
    pub(super) fn residence_rows(&self, n: usize) -> Vec<Vec<String>> {
        let row = |[cluster, share, lifetime, duration, name]: [String; 5]| {
            let duration = self.has_times().then_some(duration);
            [cluster, share, lifetime]
                .into_iter()
                .chain(duration)
                .chain([name])
                .collect()
        };
        let header =
            ["#", "share of visits", "lifetime in steps", "duration", ""].map(String::from);
        let cells = |own: &Residence| {
            [
                own.cluster.to_string(),
                share(own.share),
                steps(own.lifetime),
                seconds(own.seconds),
                own.name.clone(),
            ]
        };
        let clusters = self.by_share().into_iter().take(n).map(cells);
        [header].into_iter().chain(clusters).map(row).collect()
    }

    /// The passages from a cluster, the likeliest first and of those the fastest.
    pub(crate) fn passages_from(&self, cluster: usize) -> Vec<&Passage> {
        let mut passages = Vec::from_iter(self.passages.iter().filter(|own| own.from == cluster));
        let key = |own: &Passage| (-own.probability.value, own.steps.map_or(0.0, |it| it.value));
        passages.sort_by(|a, b| {
            key(a)
                .partial_cmp(&key(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        passages
    }

    /// A header and a row for each passage that occurs among the most visited clusters, and a
    /// sentence on what they leave out.
    pub(super) fn passage_rows(
        &self,
        called: impl Fn(usize) -> String,
    ) -> (Vec<Vec<String>>, String) {
        let shown = Vec::from_iter(
            self.by_share()
                .iter()
                .take(MAX_CLUSTERS)
                .map(|own| own.cluster),
        );
        let all = shown.iter().flat_map(|&from| self.passages_from(from));
        let (made, never): (Vec<_>, Vec<_>) = all
            .filter(|own| shown.contains(&own.to))
            .partition(|own| own.steps.is_some());
        let header = [
            "from",
            "to",
            "chance of getting there",
            "steps until then",
            "duration",
        ]
        .map(String::from);
        let cells = |own: &Passage| {
            [
                called(own.from),
                called(own.to),
                share(own.probability),
                steps(own.steps),
                seconds(own.seconds),
            ]
        };
        let rows = [header].into_iter().chain(made.into_iter().map(cells));
        let mut remarks = Vec::new();
        remarks.extend(
            (self.clusters.len() > shown.len())
                .then(|| format!("These are among the {} most visited clusters.", shown.len())),
        );
        remarks.extend((!never.is_empty()).then(|| {
            format!(
                "No sequence makes the other {}.",
                counted(never.len() as u64, "passage")
            )
        }));
        (
            rows.map(|row| row[..4 + usize::from(self.has_times())].to_vec())
                .collect(),
            remarks.join(" "),
        )
    }

    /// What `bmcscope dynamics` prints, in lines of 80 columns.
    pub fn summary(&self) -> String {
        let mut rows = self.residence_rows(40);
        let names = Vec::from_iter(rows.iter_mut().filter_map(Vec::pop));
        let starts = aligned(&rows, |column| column > 0);
        let width = starts
            .iter()
            .map(|start| start.chars().count())
            .max()
            .unwrap_or(0)
            + 2;
        let named = starts.iter().zip(names).map(|(start, name)| {
            format!(
                "{start:width$}{}",
                clipped(&name, 80_usize.saturating_sub(width))
            )
        });
        let (passages, remark) = self.passage_rows(|own| format!("#{own}"));
        let mut table = aligned(&passages, |column| column > 1);
        table.truncate(if passages.len() > 1 { usize::MAX } else { 0 });
        table.extend(
            paragraph(&remark)
                .into_iter()
                .filter(|line| !line.is_empty()),
        );
        let sections = [
            named.map(|line| line.trim_end().to_owned()).collect(),
            table,
            paragraph(&format!("All is {}.", self.basis())),
            paragraph(&sentence(&self.verdict())),
        ];
        let sections = sections.iter().filter(|lines| !lines.is_empty());
        Vec::from_iter(sections.map(|lines| lines.join("\n") + "\n")).join("\n")
    }

    /// One estimate a row. Those of one cluster have it under `from`.
    pub(super) fn write_csv(&self, output: &mut dyn Write) -> io::Result<()> {
        let mut table = csv::WriterBuilder::new()
            .has_headers(false)
            .from_writer(output);
        table.write_record([
            "measure",
            "from",
            "to",
            "value",
            "low",
            "high",
            "after_steps",
            "predicted",
            "from_name",
            "to_name",
        ])?;
        let name = |cluster: usize| as_text(&self.clusters[cluster].name);
        let mut write = |measure: &str,
                         from,
                         to: Option<usize>,
                         estimate: Option<Interval>,
                         test: Option<(usize, f64)>| {
            estimate.map_or(Ok(()), |it| {
                table.serialize((
                    measure,
                    from,
                    to,
                    it.value,
                    it.low,
                    it.high,
                    test.unzip(),
                    name(from),
                    to.map(name),
                ))
            })
        };
        for own in &self.clusters {
            write("share", own.cluster, None, Some(own.share), None)?;
            write("lifetime", own.cluster, None, own.lifetime, None)?;
            write("lifetime_seconds", own.cluster, None, own.seconds, None)?;
        }
        for own in &self.passages {
            write(
                "probability",
                own.from,
                Some(own.to),
                Some(own.probability),
                None,
            )?;
            write("steps", own.from, Some(own.to), own.steps, None)?;
            write("seconds", own.from, Some(own.to), own.seconds, None)?;
        }
        for own in &self.markov_test {
            write(
                "kept",
                own.cluster,
                None,
                Some(own.observed),
                Some((own.steps, own.predicted)),
            )?;
        }
        table.flush()
    }
}
