//! What is measured of one cluster, or of a pair.

use serde::Serialize;

use crate::fitted::Interval;

/// The time that is spent in one cluster.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Residence {
    /// Its number.
    pub cluster: usize,
    /// What the user calls it, or else its typical states.
    pub name: String,
    /// Of the visits.
    pub share: Interval,
    /// The mean steps from a visit until another cluster or the end. `None` if it is never left.
    pub lifetime: Option<Interval>,
    /// The same in seconds, if the data have real times.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<Interval>,
}

/// The way from a visit to one cluster until the first visit to another.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Passage {
    /// The cluster that it starts in.
    pub from: usize,
    /// The cluster to reach.
    pub to: usize,
    /// The chance of getting there before the sequence ends.
    pub probability: Interval,
    /// The mean first-passage time of those that do. `None` if none does.
    pub steps: Option<Interval>,
    /// The same in seconds, if the data have real times.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<Interval>,
}

/// The chance of being in a cluster some steps after a visit to it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// Its number.
    pub cluster: usize,
    /// A multiple of the lag.
    pub steps: usize,
    /// By the chain of clusters.
    pub predicted: f64,
    /// In the data.
    pub observed: Interval,
}
