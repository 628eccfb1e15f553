//! The ways to more clusters: a first sketch, rounds of splits, communities and a leap.

use super::communities::communities;
use super::fitted::Fitted;
use super::search::Search;
use super::splits::Split;
use crate::Result;
use crate::estimate::Emission;
use crate::estimate::description::Criterion;

/// The start has up to two to this power clusters. Merging is cheaper and surer than splitting.
pub const N_FIRST_CUTS: usize = 4;
/// A leap that has found nothing by so many clusters is given up.
const MAX_LEAP: usize = 200;

impl Search<'_> {
    /// A clustering to start from.
    pub fn start(&mut self, criterion: Criterion) -> Result<Fitted> {
        self.progress.stage("mdl sketch")?;
        let k = 1 << N_FIRST_CUTS;
        let n_cuts = N_FIRST_CUTS + usize::from(!self.is_thorough(k));
        let clustering = self.cut_sketch(self.depth(k), n_cuts)?;
        let code = criterion.code(Emission::DegreeCorrected, &clustering.flows);
        let mut start = Fitted { clustering, code };
        if !self.is_thorough(k) {
            // States would only drift between the parts of one cluster.
            let merges = self.best_merges(&start, None)?;
            // A sketch that seems to show nothing may only need its states moved.
            if merges.len() + 1 < start.n_clusters() {
                start.merge(&merges);
            }
        }
        Ok(start)
    }

    /// Splits and settles for as long as that helps, and says whether it came to that end. It stops
    /// sooner at `max_clusters`, or once it will not reach a length `to_beat`.
    pub fn grow(&mut self, fitted: &mut Fitted, max_clusters: usize, to_beat: f64) -> Result<bool> {
        let (mut n_failures, start) = (0, fitted.length());
        let mut length = start;
        // Each kind of split gets its turn after the last success.
        while n_failures < 2 {
            if fitted.n_clusters() >= max_clusters {
                return Ok(false);
            }
            let (before, mut gain) = (fitted.n_clusters(), 0.0);
            if let Some(trial) = self.after_split(fitted)? {
                gain = (length - trial.length()).max(0.0);
                if gain > 0.0 {
                    (*fitted, length) = (trial, length - gain);
                }
            }
            // Among many clusters there is always a little more to gain, and K drifts by a few.
            let has_changed = 16 * fitted.n_clusters().abs_diff(before) > before.saturating_sub(16);
            let is_notable = gain > self.notable_gain().max(0.02 * (start - length));
            n_failures = if has_changed || is_notable {
                0
            } else {
                n_failures + 1
            };
            if length - to_beat > 2.0 * (gain + self.notable_gain()) {
                break;
            }
        }
        Ok(true)
    }

    /// The clustering once it has been split and has settled, unless no split is of any use.
    fn after_split(&mut self, fitted: &Fitted) -> Result<Option<Fitted>> {
        let Split { labels, origins } = self.split(&fitted.clustering, fitted.code.emission)?;
        let mut trial = Fitted {
            clustering: self.clustering(labels)?,
            code: fitted.code.clone(),
        };
        if !self.is_thorough(fitted.n_clusters()) {
            trial.merge(&self.best_merges(&trial, Some(&origins))?);
        }
        if trial.n_clusters() == fitted.n_clusters() {
            return Ok(None);
        }
        self.settle(&mut trial)?;
        Ok(Some(trial))
    }

    /// Takes the communities instead, if their description is shorter, and says whether it was.
    pub fn try_communities(&mut self, fitted: &mut Fitted) -> Result<bool> {
        let labels = communities(self.neighbours, &mut self.random, self.progress)?;
        let mut trial = self.fitted(labels, fitted.code.criterion)?;
        let is_shorter = trial.length() < fitted.length();
        if is_shorter {
            self.settle(&mut trial)?;
            *fitted = trial;
        }
        Ok(is_shorter)
    }

    /// Splits again and again without merging, and says whether that led to anything shorter. Many
    /// clusters that are all a little alike save nothing until most of them have been told apart.
    pub fn try_leap(&mut self, fitted: &mut Fitted) -> Result<bool> {
        let (mut trial, mut shortest) = (fitted.clone(), None);
        let mut length = fitted.length();
        // Past this, the flows would have too few steps in a cell to say anything.
        let max_clusters = (self.neighbours.n_links().isqrt() / 4).min(MAX_LEAP);
        while trial.n_clusters() < max_clusters {
            let before = trial.n_clusters();
            trial = self.halved(&trial)?;
            trial.refit();
            self.refine(&mut trial, 10)?;
            if trial.length() < length {
                (length, shortest) = (trial.length(), Some(trial.clone()));
            } else if shortest.is_some() || trial.n_clusters() == before {
                break;
            }
        }
        let mut trial = shortest.unwrap_or(trial);
        self.settle(&mut trial)?;
        let is_shorter = trial.length() < fitted.length() - self.notable_gain();
        if is_shorter {
            *fitted = trial;
        }
        Ok(is_shorter)
    }
}
