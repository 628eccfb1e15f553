//! Why a level is the answer.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// There are no groups, and nothing says that the next state depends on the present one.
    Independent,
    /// There are no groups, though states have partners of their own.
    Unalike,
    /// It is the finest, and a block chain fits.
    Fits,
    /// The curve of saving has a corner there.
    StandsOut,
    /// No scale stands out, and further clusters add less and less.
    Gradual,
    /// No scale stands out, and clusters are worthwhile for as far as they are supported.
    Finest,
    /// The pairs are too few to support clusters, but these say nearly all that the states do.
    Summary,
    /// The pairs are too few for a block model, but these communities are beyond chance.
    Communities,
}

impl Reason {
    pub fn no_groups(states_differ: bool) -> Self {
        match states_differ {
            true => Self::Unalike,
            false => Self::Independent,
        }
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
            Self::StandsOut => format!("K = {k} stands out: each further cluster adds far less"),
            Self::Gradual => {
                format!("no scale stands out, and K = {k} is a balance of detail and brevity")
            }
            Self::Finest => {
                format!("no scale stands out, and K = {k} is as fine as the data support")
            }
            Self::Communities => format!(
                "the data are sparse, but these {k} communities hold on to the steps beyond chance"
            ),
            Self::Summary => format!(
                "K = {k} keeps nearly all that a state tells of the next, but is a summary: the \
                 states are too few to show that they form groups"
            ),
        }
    }
}
