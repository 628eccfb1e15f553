//! The names of the methods.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::text::nearest;

/// A way to choose the number of clusters. `docs/methods.md` says when to trust each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// The paper's estimator: dense balls in a spectral embedding.
    Density,
    /// The partition that gives the data its shortest description.
    Mdl,
    /// HDBSCAN on the paper's embedding.
    Hdbscan,
    /// The widest gap between the eigenvalues of the modularity matrix.
    Eigengap,
    /// The held-out likelihood of spectral clustering.
    Llsc,
    /// The held-out likelihood of spectral clustering with cluster improvement.
    Llci,
    /// The consistent Akaike information criterion.
    Caic,
    /// No method, but the user's own [`Labels`](crate::Labels). It is not in [`ALL`](Self::ALL).
    Given,
}

impl Method {
    /// Every method.
    pub const ALL: &'static [Self] = &[
        Self::Density,
        Self::Mdl,
        Self::Hdbscan,
        Self::Eigengap,
        Self::Llsc,
        Self::Llci,
        Self::Caic,
    ];

    /// The name in flags and results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Density => "density",
            Self::Mdl => "mdl",
            Self::Hdbscan => "hdbscan",
            Self::Eigengap => "eigengap",
            Self::Llsc => "llsc",
            Self::Llci => "llci",
            Self::Caic => "caic",
            Self::Given => "given",
        }
    }

    /// What its score for each k measures.
    #[cfg(feature = "cli")]
    pub(crate) fn score_name(self) -> &'static str {
        match self {
            Self::Density => "states in ball k",
            Self::Mdl => "description length in bits",
            Self::Hdbscan => "stability of cluster k",
            Self::Eigengap => "gap before eigenvalue k",
            Self::Llsc | Self::Llci => "held-out log-likelihood a step",
            Self::Caic => "CAIC",
            Self::Given => "no score",
        }
    }

    /// Whether it works on the embedding that γ selects.
    pub(crate) fn uses_thresholds(self) -> bool {
        matches!(self, Self::Density | Self::Hdbscan)
    }

    /// Whether it splits the data in time, and so reads them twice.
    #[cfg(feature = "cli")]
    pub(crate) fn is_cross_validated(self) -> bool {
        matches!(self, Self::Llsc | Self::Llci)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL
            .iter()
            .chain(&[Self::Given])
            .find(|method| method.name().eq_ignore_ascii_case(name.trim()));
        known.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            let hint = nearest(name, names.iter().copied()).unwrap_or_default();
            Error::Invalid(format!(
                "there is no method {name:?}; did you mean {hint}? The methods are {}",
                names.join(", ")
            ))
        })
    }
}
