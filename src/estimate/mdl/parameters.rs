//! The parameters of the search and of the choice of levels, and the heuristics that
//! `benches/ablation.py` switches off. They were chosen on the data of `docs/mdl.md`.

// The search.

/// It starts from so many clusters. Merging is cheaper and surer than splitting.
pub const FIRST_K: usize = 16;
/// The links times the clusters up to which it is [thorough](Heuristic::Thorough).
pub const THOROUGH_WORK: usize = 25_000_000;
/// The steps of a power iteration: in haste, when thorough, and for faint structure.
pub const SKETCH_STEPS: [usize; 3] = [3, 8, 32];
/// The nats a state that are worth another round of splits. A tenth is worth another sweep.
pub const NOTABLE_GAIN: f64 = 0.02;
/// Among more than [`MOVABLE`] clusters of damped counts, a round must also gain this share of the saving.
pub const DRIFT: f64 = 0.003;
/// The most sweeps of moves between two rounds of merges, and after the last.
pub const SWEEPS: [usize; 2] = [3, 10];
/// A node or a cluster gets exact costs for only so many of the clusters that seem to suit it.
pub const SHORTLIST: usize = 6;
/// Among so few clusters every merge is tried, and so are labels that stay undecided.
pub const FEW_CLUSTERS: usize = 32;
/// Up to so many clusters, parts of them may move between merges.
pub const MOVABLE: usize = 4 * FEW_CLUSTERS;
/// The links times the clusters that go to searches from fresh starts, of which there are 2 to 8.
pub const RESTART_WORK: usize = 2_000_000;

// Where no block chain fits.

/// Up to so many links, real groups can fail the test on pairs.
pub const FEW_LINKS: usize = 15_000;
/// Clusters are faint if that test credits them with fewer nats a state.
pub const FAINT: f64 = 2.0;
/// A summary keeps this share of what a state tells of the next.
pub const NEARLY_ALL: f64 = 0.9;
/// Communities must be so many standard deviations more modular than in rewired networks.
pub const REWIRED_DEVIATIONS: f64 = 3.0;
/// Two clusters are unrelated if their similarity and their share of steps with each other are lower.
pub const UNRELATED: f32 = 0.1;

// The levels.

/// What K clusters explain is set against ln K to this power.
pub const SCALE_EXPONENT: f64 = 0.83;
/// They explain their saving and so many times the cost of their labels.
pub const LABEL_CREDIT: f64 = 3.0;
/// The answer keeps at least this share of the saving.
pub const LEAST_KEPT: f64 = 0.68;
/// The factor by which the saving must fall off for a scale to stand out.
pub const SHARP: f64 = 4.0;
/// The share of the saving by which two searches differ at one K.
pub const NOISE: f64 = 0.01;
/// Two levels differ in K by at least this factor.
pub const SPACING: f64 = 1.6;

/// A step that is not needed in principle, but has earned its place.
#[derive(Clone, Copy, Debug)]
pub enum Heuristic {
    /// In data that are not large, nodes move before a split is judged.
    Thorough,
    /// Every other split is by the nodes' steps to and from the present clusters.
    Profiles,
    /// Louvain's local moves propose many clusters at once.
    Louvain,
    /// Where the repeats tell of hidden clusters, it splits on though nothing pays yet.
    Leap,
    /// The plain model gets a search of its own, for clusters that differ only in their visit rates.
    RateClusters,
    /// In short data, labels may stay undecided.
    Variational,
    /// Where no block chain fits, each state gets its likeliest label under a mean field.
    Relaxation,
    /// Further searches start afresh.
    Restarts,
    /// A cluster is cut into its unrelated parts.
    Islands,
    /// In small data, communities may pass a test of their own.
    Communities,
    /// A scale is more prominent if next to nothing follows it.
    Cliff,
    /// Single linkage finds the levels above a chain of one scale.
    Linkage,
}

impl Heuristic {
    /// Always, except in a build for the ablation, where `BMCSCOPE_WITHOUT` names one.
    pub fn is_on(self) -> bool {
        let is_named =
            || std::env::var("BMCSCOPE_WITHOUT").is_ok_and(|it| it == format!("{self:?}"));
        !(cfg!(feature = "ablation") && is_named())
    }
}
