//! The flags that override a preset's settings.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::backend::BackendChoice;
use crate::estimate::density::Centres;
use crate::estimate::{LevelChoice, Method, Repeats};
use crate::pipeline::{Labels, Settings};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Methods")]
pub struct SettingFlags {
    /// The methods to run, with commas between [default: density,mdl]
    #[arg(long, value_name = "M", value_delimiter = ',', ignore_case = true, value_parser = method_names())]
    method: Vec<String>,
    /// Exponent of the ball radius, h = sqrt(d^(1+a) / n), where d is the steps per state [default: 0.9]
    #[arg(short, allow_negative_numbers = true)]
    a: Option<f64>,
    /// Exponent of the smallest ball, rho = n / d^(a-b) [default: 0.1]
    #[arg(short, allow_negative_numbers = true)]
    b: Option<f64>,
    /// Exponent of the singular value threshold, gamma = d^c [default: 0.75]
    #[arg(short, allow_negative_numbers = true)]
    c: Option<f64>,
    /// Give this many clusters, instead of estimating how many there are
    #[arg(long, value_name = "K")]
    clusters: Option<usize>,
    /// Which of mdl's nested levels is its answer [default: auto, the one that stands out]
    #[arg(long, value_name = "WHICH", value_parser = level_names(), conflicts_with = "clusters")]
    level: Option<LevelChoice>,
    /// A state that follows itself: auto lets mdl give each state its own chance of staying, keep
    /// does not, and drop collapses the runs before counting [default: auto]
    #[arg(long, value_name = "HOW", value_parser = one_of(Repeats::NAMED))]
    repeats: Option<Repeats>,
    /// mdl also weighs pairs up to W lags apart, as far as they help; 1 is adjacent pairs alone
    /// [default: 3 for up to 2 million steps, and else 1]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    window: Option<usize>,
    /// Balance the counts for uneven visits, in the spectrum, the embedding, density and hdbscan
    #[arg(long)]
    balance: bool,
    /// The rank of the embedding [default: the number of singular values that reach gamma]
    #[arg(long, value_name = "R")]
    rank: Option<usize>,
    /// The candidate centres of balls: all, sampled (ln n of them), or a number [default: all]
    #[arg(long, alias = "centers", value_name = "WHICH", value_parser = parse_centres)]
    centres: Option<Centres>,
    /// Apply cluster improvement to each method's partition
    #[arg(long)]
    improve: bool,
    /// Count the singular values by the paper's dense LDL factorisation
    #[arg(long)]
    inertia: bool,
    /// Round rho down to a whole number, as the paper's Table 1 does
    #[arg(long)]
    round_rho: bool,
    /// The highest rank of the embedding [default: 512]
    #[arg(long, value_name = "R")]
    max_rank: Option<usize>,
    /// The largest K that llsc, llci and caic try [default: 25]
    #[arg(long, value_name = "K")]
    max_clusters: Option<usize>,
    /// Also fit to all but this share of the data, and score each method and level on that share
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    holdout: Option<f64>,
    /// Also fit again to N resamples of the data, for a range of K and each cluster's stability
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    resample: Option<usize>,
    /// Make your own partition the answer: state,label on each line, or an edited clusters.csv
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// Compare the flows of cohorts: the values of a column, or week, month, year or file
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
    /// Where the heavy steps run [default: auto]
    #[arg(long, value_parser = one_of(&BackendChoice::ALL.map(|choice| (choice.name(), choice))))]
    backend: Option<BackendChoice>,
}

impl SettingFlags {
    /// Whether a flag chose the methods, or speaks of one that needs the spectrum.
    pub fn asks_for_methods(&self) -> bool {
        let numbers = [self.rank, self.max_rank].iter().any(Option::is_some);
        let exponents = [self.a, self.b, self.c].iter().any(Option::is_some);
        let switches = self.balance || self.inertia || self.round_rho;
        !self.method.is_empty() || self.centres.is_some() || numbers || exponents || switches
    }

    pub fn apply(&self, settings: &mut Settings) {
        if !self.method.is_empty() {
            // The only name that clap lets through and that is not a method's is `all`.
            let named = self.method.iter().map(|name| {
                name.parse()
                    .map_or(Method::ALL.to_vec(), |method| vec![method])
            });
            settings.methods = named.flatten().collect();
        }
        settings.a = self.a.unwrap_or(settings.a);
        settings.b = self.b.unwrap_or(settings.b);
        settings.c = self.c.unwrap_or(settings.c);
        settings.clusters = self.clusters.or(settings.clusters);
        settings.level = self.level.unwrap_or(settings.level);
        if self.level.is_some() {
            // A preset's number of clusters would otherwise overrule the flag.
            settings.clusters = None;
        }
        settings.repeats = self.repeats.unwrap_or(settings.repeats);
        settings.window = self.window.or(settings.window);
        settings.balance |= self.balance;
        settings.rank = self.rank.or(settings.rank);
        settings.centres = self.centres.unwrap_or(settings.centres);
        settings.improve |= self.improve;
        settings.inertia |= self.inertia;
        settings.round_rho |= self.round_rho;
        settings.max_rank = self.max_rank.unwrap_or(settings.max_rank);
        settings.max_clusters = self.max_clusters.unwrap_or(settings.max_clusters);
        settings.holdout = self.holdout.or(settings.holdout);
        settings.resample = self.resample.or(settings.resample);
        settings.labels = (self.labels.as_ref().map(Labels::from_file)).or(settings.labels.take());
        settings.by = self.by.clone().or(settings.by.take());
        settings.backend = self.backend.unwrap_or(settings.backend);
    }
}

pub fn level_names() -> impl TypedValueParser<Value = LevelChoice> {
    one_of(LevelChoice::NAMED)
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        Method::ALL
            .iter()
            .map(|method| method.name())
            .chain(["all"]),
    )
}

/// Parses one of a few names, which `--help` and the completions then list.
fn one_of<T: Copy + Default + Send + Sync + 'static>(
    choices: &[(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let choices = choices.to_vec();
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).map(move |typed| {
        let choice = choices.iter().find(|(name, _)| *name == typed);
        choice.map_or_else(T::default, |&(_, value)| value)
    })
}

fn parse_centres(text: &str) -> Result<Centres, &'static str> {
    match text {
        "all" => Ok(Centres::All),
        "sampled" => Ok(Centres::Sampled),
        _ => text
            .parse()
            .map(Centres::Count)
            .map_err(|_| "write all, sampled, or a number"),
    }
}
