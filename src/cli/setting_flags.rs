//! The flags that override a preset's settings.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::backend::BackendChoice;
use crate::estimate::Method;
use crate::estimate::density::Centres;
use crate::pipeline::Settings;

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
    /// Where the heavy steps run [default: auto]
    #[arg(long, value_parser = backend_parser())]
    backend: Option<BackendChoice>,
}

impl SettingFlags {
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
        settings.rank = self.rank.or(settings.rank);
        settings.centres = self.centres.unwrap_or(settings.centres);
        settings.improve |= self.improve;
        settings.inertia |= self.inertia;
        settings.round_rho |= self.round_rho;
        settings.max_rank = self.max_rank.unwrap_or(settings.max_rank);
        settings.max_clusters = self.max_clusters.unwrap_or(settings.max_clusters);
        settings.backend = self.backend.unwrap_or(settings.backend);
    }
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        Method::ALL
            .iter()
            .map(|method| method.name())
            .chain(["all"]),
    )
}

fn backend_parser() -> impl TypedValueParser<Value = BackendChoice> {
    let named = |name: String| {
        BackendChoice::ALL
            .into_iter()
            .find(|choice| choice.name() == name)
            .unwrap_or_default()
    };
    PossibleValuesParser::new(BackendChoice::ALL.map(BackendChoice::name)).map(named)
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
