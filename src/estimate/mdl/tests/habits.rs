//! Walks whose steps depend on each other, over no groups and over five.

use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Distribution, Gamma, LogNormal};

use super::*;
use crate::counts::FarPairs;
use crate::random::Generator;

const N_STATES: usize = 200;
const N_STEPS: usize = 100 * N_STATES;

type Habit = fn(&mut Walks) -> Vec<Vec<u32>>;

/// State x is in group x mod `n_groups`, and eight times as likely to lead to a state of that.
struct Walks {
    n_groups: usize,
    random: Generator,
}

impl Walks {
    fn affinity(&self, x: usize, y: usize) -> f64 {
        if x % self.n_groups == y % self.n_groups {
            8.0
        } else {
            1.0
        }
    }

    /// `draw` gives a pair's weight from its affinity and its target.
    fn walk(
        &mut self,
        is_symmetric: bool,
        draw: impl Fn(&mut Generator, f64, usize) -> f64,
    ) -> Vec<u32> {
        let mut weights = vec![vec![0.0; N_STATES]; N_STATES];
        for (x, y) in (0..N_STATES * N_STATES).map(|cell| (cell / N_STATES, cell % N_STATES)) {
            let affinity = self.affinity(x, y);
            weights[x][y] = match is_symmetric && y <= x {
                true => weights[y][x],
                false => draw(&mut self.random, affinity, y) + 1e-12,
            };
        }
        let rows = Vec::from_iter(
            weights
                .into_iter()
                .map(|row| WeightedAliasIndex::new(row).unwrap()),
        );
        let next = |&state: &u32| Some(rows[state as usize].sample(&mut self.random) as u32);
        std::iter::successors(Some(0), next).take(N_STEPS).collect()
    }

    fn back_button(&mut self) -> Vec<Vec<u32>> {
        let mut path = Vec::new();
        for &[from, to] in self.walk(false, |_, affinity, _| affinity).array_windows() {
            path.push(to);
            if self.random.random_bool(0.25) {
                path.extend([from, to]);
            }
        }
        vec![path]
    }

    fn reversible(&mut self) -> Vec<Vec<u32>> {
        let weight = LogNormal::new(0.0, 1.5).unwrap();
        vec![self.walk(true, |random, affinity, _| affinity * weight.sample(random))]
    }

    fn links_both_ways(&mut self) -> Vec<Vec<u32>> {
        let chance = 16.0 / (0..N_STATES).map(|y| self.affinity(0, y)).sum::<f64>();
        vec![self.walk(true, |random, affinity, _| {
            random.random_bool(chance * affinity).into()
        })]
    }

    fn favourites(&mut self) -> Vec<Vec<u32>> {
        let weight = Gamma::new(0.2, 1.0).unwrap();
        let zipf = |y: usize| ((y + 1) as f64).powf(-0.8);
        vec![self.walk(false, |random, affinity, y| {
            affinity * zipf(y) * weight.sample(random)
        })]
    }

    fn own_pages(&mut self) -> Vec<Vec<u32>> {
        let visitor = |home: usize| {
            let liking = (0..N_STATES).map(|y| 2.0 * self.affinity(home, y) - 1.0);
            let liking = WeightedAliasIndex::new(liking.collect()).unwrap();
            let own: [u32; 8] = std::array::from_fn(|_| liking.sample(&mut self.random) as u32);
            (0..30)
                .map(|_| own[self.random.random_range(0..8)])
                .collect()
        };
        (0..N_STEPS / 30).map(visitor).collect()
    }
}

fn walked(habit: Habit, n_groups: usize) -> Counts {
    let random = random::stream(0, "habits");
    counted(&habit(&mut Walks { n_groups, random }))
}

#[test]
fn no_habit_invents_a_cluster_or_hides_one() {
    let habits: [(&str, Habit); 5] = [
        ("back button", Walks::back_button),
        ("reversible", Walks::reversible),
        ("links both ways", Walks::links_both_ways),
        ("favourites", Walks::favourites),
        ("own pages", Walks::own_pages),
    ];
    for ((name, habit), n_groups) in habits.into_iter().flat_map(|own| [(own, 1), (own, 5)]) {
        let found = find_in(&walked(habit, n_groups), None);
        let finest = level_sizes(&found).pop().unwrap();
        assert_eq!(
            [found.partition.n_clusters(), finest],
            [n_groups; 2],
            "{name}"
        );
        assert!(n_misplaced(&found.partition, n_groups) <= 4, "{name}");
    }
}

#[test]
fn a_few_heavy_pairs_among_sparse_counts_are_no_clusters() {
    // Nearly all pairs occur once, as in a block chain, but one in a hundred runs to and fro.
    let (mut random, mut walk) = (random::stream(0, "heavy"), vec![0]);
    for _ in 0..40_000 {
        let pair = [walk[walk.len() - 1], random.random_range(0..2000)];
        walk.push(pair[1]);
        let mut chance = 0.01;
        while random.random_bool(std::mem::replace(&mut chance, 0.4)) {
            walk.extend(pair);
        }
    }
    assert_eq!(level_sizes(&find_in(&counted(&[walk]), None)), [1]);
}

#[test]
fn far_pairs_are_no_evidence_of_their_own() {
    // On a sparse graph the far pairs repeat its paths, and they count here as much as its links.
    let mut walks = Walks {
        n_groups: 1,
        random: random::stream(0, "habits"),
    };
    let walk = walks.walk(false, |random, _, _| random.random_bool(0.04).into());
    let mut dense = vec![vec![0; N_STATES]; N_STATES];
    for &[first, _, last] in walk.array_windows().filter(|three| three[0] != three[2]) {
        dense[first as usize][last as usize] += 1;
    }
    let (counts, weight) = (CountMatrix::from_dense(&dense), 1.0);
    let far_pairs = Some(FarPairs { counts, weight });
    let found = find_in(
        &Counts {
            far_pairs,
            ..counted(&[walk])
        },
        None,
    );
    assert_eq!(
        (found.weighing.unwrap().far, level_sizes(&found)),
        (1.0, vec![1])
    );
}

#[test]
fn sparse_communities_are_found_and_a_sparse_random_graph_has_none() {
    // Each of 120 states links to two others, which are in its own dozen or anywhere.
    let graph = |reach: usize| {
        let (mut random, mut dense) = (random::stream(0, "sparse"), vec![vec![0; 120]; 120]);
        for x in (0..240).map(|link| link / 2) {
            let reach = if random.random_bool(0.9) { reach } else { 120 };
            let y = x / reach * reach + (x + random.random_range(1..reach)) % reach;
            (dense[x][y], dense[y][x]) = (1, 1);
        }
        find(&CountMatrix::from_dense(&dense), None).partition
    };
    let dozens = Partition::new((0..120).map(|x| Some(x / 12)));
    assert!(Agreement::new(&dozens, &graph(12)).ami > 0.85);
    assert_eq!(graph(120).n_clusters(), 1);
}

#[test]
fn one_more_row_changes_nothing_in_an_undirected_graph() {
    let walked = walked(Walks::links_both_ways, 1).matrix;
    for n_more in [0, 1] {
        let links = SparseRows::from_fn(N_STATES, &Progress::default(), |x, row| {
            row.extend(walked.rows().row(x).iter().map(|(y, _)| (y, 1)));
            row.extend((x == 0).then_some((1, n_more)));
        });
        let found = find(&CountMatrix::new(links.unwrap()), None);
        assert_eq!(level_sizes(&found), [1]);
        assert!(found.weighing.unwrap().reciprocity > 0.99);
    }
}

#[test]
fn the_two_kinds_of_no_groups_are_told_apart() {
    let reason = |habit| find(&walked(habit, 1).matrix, None).levels.unwrap().reason;
    let independent: Habit = |walks| vec![walks.walk(false, |_, _, y| 1.0 + y as f64)];
    assert!(reason(independent).contains("does not seem to depend"));
    assert!(reason(Walks::favourites).contains("none are alike"));
}

#[test]
fn a_few_loopers_and_copies_leave_faint_clusters_as_they_are() {
    let mut random = random::stream(0, "loopers");
    let mut roamer = |first: u32| {
        let next = |&state: &u32| match random.random_bool(0.3) {
            true => Some(state % 8 + 8 * random.random_range(0..100)),
            false => Some(random.random_range(0..800)),
        };
        Vec::from_iter(std::iter::successors(Some(first % 800), next).take(30))
    };
    let mut all = Vec::from_iter((0..1000).map(&mut roamer));
    all.extend(vec![roamer(0); 40]);
    for _ in 0..60 {
        let own: [u32; 16] = std::array::from_fn(|_| random.random_range(0..800));
        all.push(Vec::from_iter(
            (0..120).map(|_| own[random.random_range(0..16)]),
        ));
    }
    for times in [1, 2] {
        let found = find_in(&counted(&vec![all.clone(); times].concat()), None).partition;
        assert!(
            found.n_clusters() == 8 && n_misplaced(&found, 8) < 16,
            "{times}"
        );
    }
}

#[test]
fn unrelated_islands_are_not_lumped_together() {
    // One large island with four parts, and six small ones. Every link runs both ways.
    let mut random = random::stream(0, "islands");
    let island = |x: usize| x.saturating_sub(392) / 8;
    let mut dense = vec![vec![0; 448]; 448];
    for (x, y) in (0..448).flat_map(|x| (0..x).map(move |y| (x, y))) {
        let chance = match (island(x), x % 4 == y % 4) {
            (own, _) if own != island(y) => 0.0,
            (0, true) => 0.5,
            (0, false) => 0.02,
            _ => 1.0,
        };
        dense[x][y] = u64::from(random.random_bool(chance));
        dense[y][x] = dense[x][y];
    }
    let truth = (0..448).map(|x| Some(if x < 400 { x % 4 } else { 3 + island(x) } as u32));
    let found = find(&CountMatrix::from_dense(&dense), None).partition;
    assert_eq!(
        Agreement::new(&Partition::new(truth), &found).misclassified,
        0
    );
}

#[test]
fn a_small_island_outlasts_the_halves_of_a_large_cluster() {
    // Two large clusters have faint halves, and two islands have a thousandth of the steps each.
    let rows = |x: usize| {
        [0, 1, 2, 3, 4, 5].map(|y| match (x / 2 == y / 2, x == y, x < 4) {
            (true, true, true) => 60_000,
            (true, false, true) => 40_000,
            (_, true, false) => 400,
            _ => 0,
        })
    };
    let counts = unordered(&CountMatrix::from_dense(&Vec::from_iter((0..6).map(rows))));
    let (flow, progress) = (
        EffectiveCounts::unweighed(observed(&counts, false)),
        Progress::default(),
    );
    let search = Search::new(flow.objective(&counts.matrix), 0, &progress).unwrap();
    let finest = search.clustering((0..6).collect()).unwrap();
    assert_eq!(most_telling(&finest, &search).unwrap(), [0, 0, 1, 1, 2, 3]);
}

#[test]
fn a_certainty_comes_true_about_as_often_as_it_says() {
    let (mut stated, mut right, mut n) = (0.0, 0.0, 0.0);
    for seed in 0..40 {
        let (chain, counts) = sample(&Model {
            length: Length::Steps(3000),
            seed,
            ..model(300, Ensemble::Assortative(0.6), 3)
        });
        let found = find(&counts, Some(3));
        let confusion = crate::partition::Confusion::new(&found.partition, &chain.partition);
        let matched = |own| {
            confusion
                .cells()
                .filter(|cell| Some(cell.0) == own)
                .max_by_key(|cell| cell.2)
        };
        for (state, &chance) in found.certainty.unwrap().iter().enumerate() {
            if (0.7..0.97).contains(&chance) {
                let is_right = matched(found.partition.label(state)).map(|cell| cell.1)
                    == chain.partition.label(state);
                (stated, right, n) = (stated + chance, right + f32::from(is_right), n + 1.0);
            }
        }
    }
    assert!(
        n > 1000.0 && (stated - right).abs() / n < 0.04,
        "{stated} and {right} of {n}"
    );
}
