//! Why a level is the answer.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// There are no groups, and nothing says that the next state depends on the present one.
    Independent,
    /// There are no groups, though states have partners of their own.
    Unalike,
    /// It is the finest, and a block chain fits.
    Fits,
    /// No two states are alike, and each has few successors of its own.
    Apart,
    /// It explains the most for its detail, and the data support no finer level.
    Finest,
    /// It explains the most for its detail, though they do.
    Balance,
}

impl Reason {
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
            Self::Apart => "each state is a cluster of its own, as in a strict process".into(),
            Self::Finest => format!("K = {k} is as fine as the data support"),
            Self::Balance => {
                format!("K = {k} explains the most for its detail: finer levels add less")
            }
        }
    }
}
