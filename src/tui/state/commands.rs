//! What the keys that work in every view do to the session.

use super::jobs::Kind;
use super::session::Session;
use crate::backend::BackendChoice;
use crate::estimate::{Level, LevelChoice, Method};
use crate::pipeline::{Estimate, Source};
use crate::report::profiles::Profile;
use crate::tui::cursor::{cycled, moved};
use crate::tui::worker::tasks;

impl Session {
    /// With nothing left to do, files are read again, since they may have changed.
    pub fn run_again(&mut self) {
        let is_settled = self.jobs.current().is_none()
            && self.results.answer.is_some()
            && !self.is_stale()
            && !self.results.is_partial();
        if is_settled && matches!(self.setup.source, Source::Files(_)) {
            self.forget_files();
        }
        self.run();
    }

    pub fn auto_tune(&mut self) {
        let task = tasks::tune(self.started.clone(), self.setup.settings.clone());
        self.jobs.add(Kind::Tune, task);
    }

    pub fn show_next_method(&mut self) {
        let Some((run, shown)) = self.results.shown() else {
            return;
        };
        let methods: Vec<Method> = run.estimates().iter().map(Estimate::method).collect();
        match methods[..] {
            [only] if self.results.is_partial() => self.say(format!("only {only} has finished")),
            [only] => self.say(format!("only {only} has run; M adds methods")),
            _ => {
                // Keys may come faster than answers.
                let now = self.setup.settings.answer.unwrap_or(shown.method());
                // The user's own partition is the answer when no method is asked for.
                let next = Some(cycled(&methods, now, 1)).filter(|&own| own != Method::Given);
                self.change_settings(|settings| settings.answer = next);
            }
        }
    }

    /// Makes a method's clusters the answer, and adds it to those that run. `clusters` is the K to ask for.
    pub fn use_method(&mut self, method: Method, clusters: Option<usize>) {
        // The user's own partition has no K to ask for.
        let method = if method == Method::Given {
            Method::Mdl
        } else {
            method
        };
        self.change_settings(|settings| {
            (settings.answer, settings.clusters) = (Some(method), clusters);
            if !settings.methods.contains(&method) {
                settings.methods.push(method);
            }
        });
    }

    /// Asks for more or fewer clusters than were asked for, or else than `from` has.
    pub fn step_clusters(&mut self, from: Option<&Estimate>, step: isize) {
        let Some((run, shown)) = self.results.shown() else {
            return;
        };
        let from = from.unwrap_or(shown);
        let k = self.setup.settings.clusters.unwrap_or(from.k());
        let k = k
            .saturating_add_signed(step)
            .clamp(1, run.data.matrix().n_states());
        self.use_method(from.method(), Some(k));
    }

    /// Shows `mdl`'s next finer level, or the next coarser one if `step` is negative.
    pub fn step_level(&mut self, step: isize) {
        let Some(run) = self.results.run() else {
            return;
        };
        let mdl = run.estimate(Method::Mdl);
        let Some((mdl, levels)) = mdl.and_then(|mdl| Some((mdl, mdl.levels()?))) else {
            return self.say("only mdl has levels, and only with `improve=no`");
        };
        let mut ks = levels.all().iter().map(Level::k);
        let is_alone = ks.len() == 1;
        // Keys may come faster than answers.
        let (settings, estimated) = (&self.setup.settings, self.results.estimated_k);
        let own = estimated.filter(|_| settings.level == LevelChoice::Auto);
        let now = settings.clusters.or(own).unwrap_or(mdl.k());
        let next = match step {
            ..0 => ks.rfind(|&k| k < now),
            _ => ks.find(|&k| k > now),
        };
        // A K that is no level comes without the levels, so the way back is to estimate K again.
        if next.is_some() || is_alone && settings.clusters.is_some() {
            let asked = next.filter(|_| !is_alone && next != estimated);
            return self.change_settings(|settings| {
                (settings.level, settings.clusters) = (LevelChoice::Auto, asked);
                settings.answer = Some(Method::Mdl);
            });
        }
        if run.best().method() != Method::Mdl {
            self.use_method(Method::Mdl, settings.clusters);
        }
        self.say(match step {
            _ if is_alone => "these data have one level; < and > ask for any K",
            ..0 => "this is the coarsest level; < asks for fewer clusters still",
            _ => "this is the finest level; > asks for more clusters still",
        });
    }

    pub fn toggle_balance(&mut self) {
        self.change_settings(|settings| settings.balance ^= true);
        self.say(match self.setup.settings.balance {
            true => "balanced: the spectrum and density now weigh busy and quiet states alike",
            false => "not balanced: the spectrum and density work on the counts as they are",
        });
    }

    pub fn next_backend(&mut self) {
        let all = Vec::from_iter(BackendChoice::NAMED.iter().map(|named| named.1));
        let next = cycled(&all, self.setup.settings.backend, 1);
        self.change_settings(|settings| settings.backend = next);
        self.say(format!("back end: {}", next.name()));
    }

    /// The selected cluster.
    pub fn cluster(&self) -> Option<&Profile> {
        let profiles = self.results.profiles()?;
        profiles
            .by_visits()
            .nth(moved(self.cluster_row, 0, profiles.order.len()))
    }

    /// Moves the selection among the clusters. Returns whether it moved.
    pub fn move_among_clusters(&mut self, step: isize) -> bool {
        let count = self
            .results
            .profiles()
            .map_or(0, |profiles| profiles.order.len());
        let before = moved(self.cluster_row, 0, count);
        self.cluster_row = moved(before, step, count);
        self.cluster_row != before
    }
}
