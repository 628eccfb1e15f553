//! The flags that say how to read data files.

use clap::builder::RangedU64ValueParser;

use crate::input::{DateOrder, Format, ReadOptions, Tokens};

/// The reading options as typed. One that is absent leaves the preset's value alone.
#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Reading data")]
pub struct ReadFlags {
    /// Count the pairs of states that are this many steps apart [default: 1]
    #[arg(long, value_name = "STEPS", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    lag: Option<usize>,

    /// What the files hold: sequences, table, edges, counts or fasta [default: from the content]
    #[arg(long)]
    format: Option<Format>,

    /// How to cut text into states: at spaces, commas, semicolons, tabs or lines; prose into words
    /// or chars; FASTA into codons or k-mers, such as 4-mers
    #[arg(long, value_name = "KIND")]
    tokens: Option<Tokens>,

    /// The values that mark a gap, with commas between, or none [default: NA and its like, and -1
    /// when it is the only negative value]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    missing: Vec<String>,

    /// Read the lines of a file as one wrapped sequence
    #[arg(long)]
    join_lines: bool,

    /// Drop the states that are seen fewer than N times
    #[arg(long, value_name = "N")]
    min_count: Option<u64>,

    /// The column of an event log that holds the state, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    state_column: Option<String>,

    /// The column that says which sequence a row is in, several with commas between, or none
    #[arg(long, value_name = "COLUMN")]
    group_column: Option<String>,

    /// The column that orders the rows, or none to keep the order of the file
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,

    /// The column of an edge list that holds the state that is left
    #[arg(long, value_name = "COLUMN")]
    from_column: Option<String>,

    /// The column of an edge list that holds the state that is entered
    #[arg(long, value_name = "COLUMN")]
    to_column: Option<String>,

    /// The column of an edge list that holds the count, or none if each row counts once
    #[arg(long, value_name = "COLUMN")]
    count_column: Option<String>,

    /// How to read a date such as 01/02/2024: day-first or month-first
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,

    /// The array of an .npz file, or several with commas between
    #[arg(long, value_name = "NAME")]
    array: Option<String>,

    /// The encoding of text, such as shift_jis [default: UTF-8, UTF-16 or Windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// Pass over the first N lines of each text file
    #[arg(long, value_name = "N")]
    skip_lines: Option<u64>,
}

impl ReadFlags {
    /// Overrides the options for which a flag was given.
    pub fn apply(&self, options: &mut ReadOptions) {
        fn set<Value: Clone>(option: &mut Option<Value>, flag: &Option<Value>) {
            if flag.is_some() {
                option.clone_from(flag);
            }
        }
        options.lag = self.lag.unwrap_or(options.lag);
        options.join_lines |= self.join_lines;
        options.min_count = self.min_count.unwrap_or(options.min_count);
        options.skip_lines = self.skip_lines.unwrap_or(options.skip_lines);
        set(&mut options.format, &self.format);
        set(&mut options.tokens, &self.tokens);
        set(&mut options.missing, &self.missing_values());
        set(&mut options.state_column, &self.state_column);
        set(&mut options.group_column, &self.group_column);
        set(&mut options.time_column, &self.time_column);
        set(&mut options.from_column, &self.from_column);
        set(&mut options.to_column, &self.to_column);
        set(&mut options.count_column, &self.count_column);
        set(&mut options.date_order, &self.date_order);
        set(&mut options.array, &self.array);
        set(&mut options.encoding, &self.encoding);
    }

    /// Whether no reading flag was given.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn missing_values(&self) -> Option<Vec<String>> {
        match &self.missing[..] {
            [] => None,
            [only] if only == "none" => Some(Vec::new()),
            lists => {
                let values = lists.iter().flat_map(|list| list.split(',')).map(str::trim);
                let values = values.filter(|value| !value.is_empty());
                Some(values.map(str::to_owned).collect())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        flags: ReadFlags,
    }

    fn options(words: &[String]) -> ReadOptions {
        let line = ["bmcscope"]
            .into_iter()
            .chain(words.iter().map(String::as_str));
        let mut options = ReadOptions::default();
        Command::parse_from(line).flags.apply(&mut options);
        options
    }

    #[test]
    fn options_give_back_the_flags_that_made_them() {
        let every_flag = "--lag 5 --format table --tokens 4-mers --missing=-9,? --min-count 2 \
            --state-column a --group-column b --time-column c --from-column d --to-column e \
            --count-column f --date-order day-first --array g --encoding gbk --skip-lines 3 \
            --join-lines";
        for line in [every_flag, "--missing none", ""] {
            let words: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
            assert_eq!(options(&words).to_flags(), words);
        }
    }
}
