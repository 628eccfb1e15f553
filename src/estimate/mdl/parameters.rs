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
/// Among more than [`MOVABLE`] clusters that are only proposed, a round must also gain this share of the saving.
pub const DRIFT: f64 = 0.003;
/// The most sweeps of moves between two rounds of merges, and after the last.
pub const SWEEPS: [usize; 2] = [3, 10];
/// A node or a cluster gets exact costs for only so many of the clusters that seem to suit it.
pub const SHORTLIST: usize = 6;
/// Among so few clusters every merge is tried, and so are labels that stay undecided.
pub const FEW_CLUSTERS: usize = 32;
/// Up to so many clusters, parts of them may move between merges.
pub const MOVABLE: usize = 4 * FEW_CLUSTERS;
/// The links times the clusters that go to fresh starts in short data, and to certainties.
pub const RESTART_WORK: usize = 2_000_000;

/// Below so many links times clusters every K near the best is judged, and above it ever fewer.
pub const JUDGING_WORK: usize = 20_000;

// The levels.

/// The answer explains the most flow for the entropy of its clusters plus the first, in nats. The
/// second says how much sooner small clusters merge on the way there.
const LEVEL_RULE: [f64; 2] = [1.0, 0.5];
/// The walk hardly leaves sets in which this share of its steps stays.
pub const METASTABLE: f64 = 0.95;
/// The factor by which the curve's slope must fall for a corner to be a scale of a block chain.
pub const SHARP: f64 = 8.0;
/// A change by less than this factor is slight: in K between two levels, and in a fitted weight.
pub const SPACING: f64 = 1.6;

/// A step that is not needed in principle, but has earned its place.
#[derive(Clone, Copy, Debug)]
pub enum Heuristic {
    /// In data that are not large, nodes move before a split is judged.
    Thorough,
    /// Every other split is by the nodes' steps to and from the present clusters.
    Profiles,
    /// Louvain's method proposes many clusters at once.
    Louvain,
    /// Where the repeats tell of hidden clusters, it splits on though nothing pays yet.
    Leap,
    /// The plain model gets a search of its own, for clusters that differ only in their visit rates.
    RateClusters,
    /// Where the search finds few clusters, it goes on with counts that are worth more.
    Bolder,
    /// In short data, labels may stay undecided.
    Variational,
    /// In small data, searches start afresh several times.
    Restarts,
    /// Single linkage finds the levels above a chain of one scale.
    Linkage,
}

impl Heuristic {
    /// Always, except in a build for the ablation, where `BMCSCOPE_WITHOUT` lists it.
    pub fn is_on(self) -> bool {
        !overridden("BMCSCOPE_WITHOUT").is_some_and(|all| all.contains(&format!("{self:?}")))
    }
}

/// [`LEVEL_RULE`], except where `benches/level_rule.py` varies it in a build for the ablation.
pub fn level_rule() -> [f64; 2] {
    let given = overridden("BMCSCOPE_LEVEL_RULE").and_then(|it| serde_json::from_str(&it).ok());
    given.unwrap_or(LEVEL_RULE)
}

fn overridden(variable: &str) -> Option<String> {
    cfg!(feature = "ablation").then(|| std::env::var(variable).ok())?
}
