//! The earlier runs of this session.

use super::setup::Setup;
use crate::pipeline::{Estimate, Run};
use crate::settings::Settings;

/// Beyond this many, the oldest that is not pinned is forgotten.
const MAX_ENTRIES: usize = 200;

/// A run without its counts, which may be huge.
pub struct Entry {
    /// Counts from 1.
    pub number: usize,
    pub setup: Setup,
    pub k_spec: Option<usize>,
    pub estimates: Vec<Estimate>,
}

#[derive(Default)]
pub struct History {
    /// The newest first.
    pub entries: Vec<Entry>,
    /// The number of the entry that the others are compared with.
    pinned: Option<usize>,
}

impl History {
    /// A setup that has been run before keeps its place.
    pub(super) fn record(&mut self, setup: Setup, run: &Run) {
        let (k_spec, estimates) = (run.k_spec(), run.estimates().to_vec());
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.is_of(&setup)) {
            (entry.setup, entry.k_spec, entry.estimates) = (setup, k_spec, estimates);
            return;
        }
        let number = self.entries.first().map_or(1, |newest| newest.number + 1);
        self.entries.insert(
            0,
            Entry {
                number,
                setup,
                k_spec,
                estimates,
            },
        );
        if self.entries.len() > MAX_ENTRIES {
            let is_last_pinned = self.pinned == Some(self.entries[MAX_ENTRIES].number);
            self.entries
                .remove(MAX_ENTRIES - usize::from(is_last_pinned));
        }
    }

    pub fn pinned(&self) -> Option<&Entry> {
        self.entries
            .iter()
            .find(|entry| Some(entry.number) == self.pinned)
    }

    pub fn toggle_pin(&mut self, row: usize) {
        let number = self.entries.get(row).map(|entry| entry.number);
        self.pinned = number.filter(|_| number != self.pinned);
    }
}

impl Entry {
    /// Naming a cluster, or taking another method's answer, makes no new run.
    pub fn is_of(&self, setup: &Setup) -> bool {
        let renamed = Settings {
            names: setup.settings.names.clone(),
            answer: setup.settings.answer,
            ..self.setup.settings.clone()
        };
        self.setup.source == setup.source && renamed == setup.settings
    }
}
