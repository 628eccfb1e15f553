//! Why a level is the answer.

/// A smooth curve's answer that is within this factor of the finest level is that level.
const NEAR: f64 = 1.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// There are no groups, and nothing says that the next state depends on the present one.
    Independent,
    /// There are no groups, though states have partners of their own.
    Unalike,
    /// It is the finest, and a block chain fits.
    Fits,
    /// The curve of saving has a corner there.
    Corner,
    /// No scale stands out, and further clusters add less and less.
    Gradual,
    /// No scale stands out, and clusters are worthwhile for as far as they are supported.
    Finest,
    /// The pairs are too few to support clusters, but these say nearly all that the states do.
    Summary,
}

impl Reason {
    pub fn no_groups(states_differ: bool) -> Self {
        match states_differ {
            true => Self::Unalike,
            false => Self::Independent,
        }
    }

    /// Whether an answer of `k` clusters gives way to the finest level.
    pub fn yields(self, k: usize, n_finest: usize) -> bool {
        self == Self::Gradual && k as f64 * NEAR >= n_finest as f64
    }

    /// For an answer with `k` clusters. If states `linger`, only their jumps were looked at.
    pub fn sentence(self, k: usize, linger: bool) -> String {
        match self {
            Self::Independent if linger => {
                "states linger, but their jumps do not seem to depend on the state".into()
            }
            Self::Independent => "the next state does not seem to depend on the present one".into(),
            Self::Unalike => {
                "the states differ in where they lead, but none are alike beyond chance".into()
            }
            Self::Fits => format!("a block chain fits, and K = {k} describes it most briefly"),
            Self::Corner => format!("K = {k} stands out: each further cluster adds far less"),
            Self::Gradual => {
                format!("no scale stands out, and K = {k} is a balance of detail and brevity")
            }
            Self::Finest => {
                format!("no scale stands out, and K = {k} is as fine as the data support")
            }
            Self::Summary => format!(
                "K = {k} keeps nearly all that a state tells of the next, but is a summary: the \
                 states are too few to show that they form groups"
            ),
        }
    }
}
