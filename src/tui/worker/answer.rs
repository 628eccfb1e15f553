//! A run, with the lists that are too slow to make while drawing.

use crate::pipeline::Run;
use crate::pipeline::diagnosis::uneven_share;
use crate::report::profiles::Profiles;

pub struct Answer {
    pub run: Run,
    /// Whether only one method has answered, with the others still to come.
    pub is_partial: bool,
    pub has_uneven_visits: bool,
    /// The clusters of the run's answer.
    pub profiles: Profiles,
}

impl Answer {
    pub fn new(run: Run, is_partial: bool) -> Self {
        Self {
            profiles: Profiles::of(&run, run.best()),
            has_uneven_visits: uneven_share(run.data.matrix()).is_some(),
            run,
            is_partial,
        }
    }
}
