//! The values that can be edited: how each reads, and how typed text or a step changes it.

use std::fmt::Display;
use std::str::FromStr;

use super::{Setup, cycled, files, model_fields};
use crate::backend::BackendChoice;
use crate::error::require;
use crate::estimate::density::Centres;
use crate::pipeline::{Exponent, Files, Settings, Source};
use crate::tui::command::centres_word;
use crate::{Error, Result};

const AUTO: &str = "auto";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Field {
    Exponent(Exponent),
    Rank,
    AskedClusters,
    Methods,
    Centres,
    Improve,
    Backend,

    Preset,
    States,
    Length,
    Clusters,
    Ensemble,
    Alpha,
    /// A row of p.
    Row(usize),
    Stay,
    Dimension,
    Sizes,
    Perturbation,
    Zipf,
    Shuffle,
    Seed,

    File,
    Lag,
    MinCount,
    Tokens,
    Format,
    StateColumn,
    GroupColumn,
    TimeColumn,
    Truth,
}

impl Field {
    pub const SETTINGS: [Self; 9] = [
        Self::Exponent(Exponent::A),
        Self::Exponent(Exponent::B),
        Self::Exponent(Exponent::C),
        Self::Rank,
        Self::AskedClusters,
        Self::Methods,
        Self::Centres,
        Self::Improve,
        Self::Backend,
    ];

    pub fn of_source(source: &Source) -> Vec<Self> {
        use Field::*;
        match source {
            Source::Model(model) => model_fields::of(model),
            _ => vec![
                File,
                Lag,
                MinCount,
                Tokens,
                Format,
                StateColumn,
                GroupColumn,
                TimeColumn,
                Truth,
            ],
        }
    }

    /// Its label, and what may be typed for it.
    pub fn about(self) -> (String, &'static str) {
        let (label, help) = match self {
            Self::Exponent(Exponent::A) => {
                ("a", "Sets the radius h of a ball. Above b and below 1.")
            }
            Self::Exponent(Exponent::B) => (
                "b",
                "Sets ρ, the fewest states in a ball. Above 0 and below a.",
            ),
            Self::Exponent(Exponent::C) => (
                "c",
                "Sets γ, the least singular value that counts. From 0 to 1.",
            ),
            Self::Rank => (
                "rank",
                "The rank r of the embedding, or auto for the number of values that reach γ.",
            ),
            Self::AskedClusters => (
                "K",
                "The number of clusters to give, or auto to estimate it.",
            ),
            Self::Methods => ("methods", ""),
            Self::Centres => (
                "centres",
                "The candidate centres of balls: all, sampled, or a number.",
            ),
            Self::Improve => ("improve", ""),
            Self::Backend => ("back end", "auto, cpu or cuda."),
            Self::Preset => ("preset", ""),
            Self::States => ("states", "The number of states, n."),
            Self::Length => (
                "length",
                "The number of transitions: 50000, n ln^2 n or n^2.",
            ),
            Self::Clusters => ("clusters", "The true number of clusters."),
            Self::Ensemble => (
                "chain",
                "explicit (to edit α and p), uniform, low-rank, reversible or assortative.",
            ),
            Self::Alpha => (
                "α",
                "Each cluster's share of the states, such as 0.5 0.5 or 1/3 2/3. They sum to 1.",
            ),
            Self::Row(row) => {
                return (
                    format!("p[{row}]"),
                    "The probability of a step to each cluster. They sum to 1.",
                );
            }
            Self::Stay => (
                "stay p0",
                "The probability that a step stays in its cluster.",
            ),
            Self::Dimension => (
                "rank(p)",
                "The dimension of the vectors whose dot products give p.",
            ),
            Self::Sizes => ("sizes", "How α is chosen: equal, random or stationary."),
            Self::Perturbation => (
                "ε",
                "The probability that a step follows a chain with no clusters.",
            ),
            Self::Zipf => (
                "zipf",
                "How uneven the visits within a cluster are. The paper's model has 0.",
            ),
            Self::Shuffle => ("shuffle", ""),
            Self::Seed => (
                "seed",
                "The seed of the random parameters and of the trajectory.",
            ),
            Self::File => ("file", ""),
            Self::Lag => (
                "lag",
                "A transition joins two states that are this many steps apart.",
            ),
            Self::MinCount => (
                "min count",
                "States that are seen less often than this are dropped.",
            ),
            Self::Tokens => (
                "tokens",
                "auto, spaces, commas, semicolons, tabs, lines, words, chars, codons or 4-mers.",
            ),
            Self::Format => ("format", "auto, sequences, table, edges, counts or fasta."),
            Self::StateColumn => (
                "state col",
                "The column of an event log that holds the state, or auto.",
            ),
            Self::GroupColumn => (
                "group col",
                "The column that says which sequence a row is in, none, or auto.",
            ),
            Self::TimeColumn => (
                "time col",
                "The column that orders the rows, none, or auto.",
            ),
            Self::Truth => ("truth", "A file of known labels (state,label), or none."),
        };
        (label.to_owned(), help)
    }

    /// Its value as it would be typed.
    pub fn text(self, setup: &Setup) -> String {
        let settings = &setup.settings;
        match (self, &setup.source) {
            (Self::Exponent(exponent), _) => match settings.exponents()[exponent as usize] {
                value if hundredths(value, 0) == value => format!("{value:.2}"),
                value => value.to_string(),
            },
            (Self::Rank, _) => or_auto(settings.rank),
            (Self::AskedClusters, _) => or_auto(settings.clusters),
            (Self::Methods, _) => settings
                .methods
                .iter()
                .map(|method| method.name())
                .collect::<Vec<_>>()
                .join(", "),
            (Self::Centres, _) => centres_word(settings.centres),
            (Self::Improve, _) => yes_or_no(settings.improve),
            (Self::Backend, _) => settings.backend.name().to_owned(),
            (Self::Preset, _) => setup.title(),
            (Self::File, Source::Files(data)) if data.files.len() > 1 => {
                format!("{} files", data.files.len())
            }
            (Self::File, _) => setup.title(),
            (_, Source::Model(model)) => model_fields::text(self, model),
            (_, Source::Files(data)) => self.reading_text(data),
            (_, Source::Memory(_)) => String::new(),
        }
    }

    fn reading_text(self, data: &Files) -> String {
        let reading = &data.reading;
        match self {
            Self::Lag => reading.lag.to_string(),
            Self::MinCount => reading.min_count.to_string(),
            Self::Tokens => or_auto(reading.tokens),
            Self::Format => or_auto(reading.format),
            Self::StateColumn => or_auto(reading.state_column.as_ref()),
            Self::GroupColumn => or_auto(reading.group_column.as_ref()),
            Self::TimeColumn => or_auto(reading.time_column.as_ref()),
            _ => data
                .truth
                .as_ref()
                .map_or("none".into(), |file| file.display().to_string()),
        }
    }

    /// The setup with this field set from typed text, if that leaves it valid.
    pub fn with_text(self, setup: &Setup, text: &str) -> Result<Setup> {
        let (mut setup, text) = (setup.clone(), text.trim());
        match &mut setup.source {
            _ if Self::SETTINGS.contains(&self) => self.set_setting(&mut setup.settings, text)?,
            Source::Model(model) => {
                let seed = model.seed;
                model_fields::set(self, model, text)?;
                model.build()?;
                if model.seed != seed {
                    // As with --seed.
                    setup.settings.seed = model.seed;
                }
            }
            Source::Files(data) => self.set_reading(data, text)?,
            Source::Memory(_) => {}
        }
        Ok(setup)
    }

    fn set_setting(self, settings: &mut Settings, text: &str) -> Result<()> {
        match self {
            Self::Exponent(exponent) => {
                let mut exponents = settings.exponents();
                exponents[exponent as usize] = number(text)?;
                *settings = settings.with_exponents(exponents);
            }
            Self::Rank => settings.rank = unless_auto(text, whole)?,
            Self::AskedClusters => settings.clusters = unless_auto(text, whole)?,
            Self::Centres if text == "all" => settings.centres = Centres::All,
            Self::Centres if text == "sampled" => settings.centres = Centres::Sampled,
            Self::Centres => settings.centres = Centres::Count(whole(text)?),
            Self::Improve => settings.improve = text == "yes",
            Self::Backend => {
                settings.backend = one_of(
                    text,
                    &BackendChoice::ALL.map(|choice| (choice.name(), choice)),
                )?
            }
            _ => {}
        }
        settings.check()
    }

    fn set_reading(self, data: &mut Files, text: &str) -> Result<()> {
        let (reading, column) = (&mut data.reading, || {
            unless_auto(text, |name| Ok(name.to_owned()))
        });
        match self {
            Self::Lag => reading.lag = whole(text)?,
            Self::MinCount => reading.min_count = whole(text)?,
            Self::Tokens => reading.tokens = unless_auto(text, str::parse)?,
            Self::Format => reading.format = unless_auto(text, str::parse)?,
            Self::StateColumn => reading.state_column = column()?,
            Self::GroupColumn => reading.group_column = column()?,
            Self::TimeColumn => reading.time_column = column()?,
            Self::Truth if matches!(text, "" | "none") => data.truth = None,
            Self::Truth => data.truth = Some(files::existing(text)?),
            _ => {}
        }
        require!(reading.lag > 0, "the lag must be at least 1");
        Ok(())
    }

    /// The setup with this field one step up or down. An automatic rank steps from `rank`.
    pub fn stepped(self, setup: &Setup, step: isize, rank: usize) -> Result<Setup> {
        let text = self.text(setup);
        let among = |words: &[&str]| cycled(words, &text, step).to_owned();
        let next = match self {
            Self::Exponent(_) => hundredths(number(&text)?, step)
                .clamp(0.01, 0.99)
                .to_string(),
            Self::Stay | Self::Perturbation | Self::Zipf => {
                hundredths(number(&text)?, 5 * step).max(0.0).to_string()
            }
            Self::Rank => setup
                .settings
                .rank
                .unwrap_or(rank)
                .saturating_add_signed(step)
                .max(1)
                .to_string(),
            Self::States => (number(&text)? * 2f64.powi(step as i32))
                .round()
                .to_string(),
            Self::Clusters | Self::Dimension | Self::Seed | Self::Lag | Self::MinCount => {
                whole::<u64>(&text)?
                    .saturating_add_signed(step as i64)
                    .to_string()
            }
            Self::Length => among(&[
                "n ln n",
                "n ln^1.5 n",
                "n ln^2 n",
                "n ln^2.5 n",
                "n ln^3 n",
                "n^2",
            ]),
            Self::Improve | Self::Shuffle => among(&["no", "yes"]),
            Self::Centres => among(&["all", "sampled"]),
            Self::Backend => among(&BackendChoice::ALL.map(BackendChoice::name)),
            Self::Ensemble => among(&model_fields::CHAINS.map(|(name, _)| name)),
            Self::Sizes => among(&model_fields::SIZES.map(|(name, _)| name)),
            Self::Tokens => among(&[AUTO, "words", "chars", "lines", "spaces", "commas"]),
            Self::Format => among(&[AUTO, "sequences", "table", "edges", "counts", "fasta"]),
            _ => {
                return Err(Error::Invalid(
                    "this value has no steps; Enter edits it".into(),
                ));
            }
        };
        self.with_text(setup, &next)
    }
}

/// The value moved by whole hundredths, with no rounding error left over.
fn hundredths(value: f64, step: isize) -> f64 {
    ((100.0 * value).round() + step as f64) / 100.0
}

fn or_auto(value: Option<impl Display>) -> String {
    value.map_or(AUTO.into(), |value| value.to_string())
}

fn unless_auto<Value>(text: &str, parse: impl Fn(&str) -> Result<Value>) -> Result<Option<Value>> {
    (!text.is_empty() && text != AUTO)
        .then(|| parse(text))
        .transpose()
}

pub fn yes_or_no(is_on: bool) -> String {
    if is_on { "yes" } else { "no" }.into()
}

/// A decimal, or a fraction such as `1/3`.
pub fn number(text: &str) -> Result<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let value = above
        .parse::<f64>()
        .and_then(|above| Ok(above / below.parse::<f64>()?));
    value.map_err(|_| Error::Invalid(format!("{text:?} is not a number")))
}

pub fn whole<Number: FromStr>(text: &str) -> Result<Number> {
    text.replace([',', '_'], "")
        .parse()
        .map_err(|_| Error::Invalid(format!("{text:?} is not a whole number")))
}

/// The value whose name is the only one that starts with the text.
pub fn one_of<Value: Copy>(text: &str, named: &[(&str, Value)]) -> Result<Value> {
    let mut matches = named
        .iter()
        .filter(|(name, _)| name.starts_with(&text.to_lowercase()));
    match (matches.next(), matches.next()) {
        (Some(&(_, value)), None) => Ok(value),
        _ => {
            let names: Vec<_> = named.iter().map(|(name, _)| *name).collect();
            Err(Error::Invalid(format!(
                "{text:?} is not one of {}",
                names.join(", ")
            )))
        }
    }
}
