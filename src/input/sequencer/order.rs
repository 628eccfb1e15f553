//! How the events of a case are put in order, and what a trial on the first cases shows about that.

use hashbrown::HashMap;

use super::{Joining, Sequencer};
use crate::input::evidence::{is_clearly_better, predictability};
use crate::input::states::{CUT, Id};
use crate::input::time::{DAY, Spelling};

#[derive(Clone, Copy)]
pub struct Order {
    /// Of the dates.
    pub reading: usize,
    /// A longer time between two events ends a sequence.
    pub idle: i128,
    /// Whether events at the same time are in the reverse of the file's order.
    pub reverses_ties: bool,
    /// Whether a case goes on from file to file.
    pub joins_files: bool,
}

/// An event under one reading of its date.
#[derive(Clone, Copy)]
pub struct Placed {
    pub time: i128,
    case: u32,
    /// Its place among all the events that were read.
    pub number: u32,
    pub state: Id,
}

/// How often the time of a case rises, stays and falls from one row of a file to the next.
#[derive(Default)]
pub struct Trend {
    n_rises: usize,
    pub n_ties: usize,
    n_falls: usize,
}

/// What shows that times start again within a case.
pub enum Restart {
    /// The same times come back.
    Certain,
    /// The order of the file is far more predictable.
    Likely,
}

impl Trend {
    pub fn is_newest_first(&self) -> bool {
        self.n_falls > 9 * self.n_rises + 2
    }
}

impl Sequencer {
    #[inline]
    pub(super) fn placed(&self, number: u32, order: Order) -> Placed {
        let event = self.events[number as usize];
        let shift = (self.shifts.get(number as usize)).map_or(0, |all| all[order.reading]);
        Placed {
            time: event.time + i128::from(shift) * DAY,
            case: event.case,
            number,
            state: event.state,
        }
    }

    /// Gives `visit` the events of each case in the order of the files.
    fn cases(&self, numbers: &[u32], order: Order, mut visit: impl FnMut(&mut [Placed])) {
        let mut events = Vec::from_iter(numbers.iter().map(|&number| self.placed(number, order)));
        let is_one_case = |a: &Placed, b: &Placed| {
            a.case == b.case && (order.joins_files || self.file_of(a) == self.file_of(b))
        };
        events.chunk_by_mut(is_one_case).for_each(&mut visit);
    }

    /// Gives `visit` the events of each sequence in order, and whether it is cut before and after.
    pub(super) fn sequences(
        &self,
        numbers: &[u32],
        order: Order,
        mut visit: impl FnMut(&[Placed], [bool; 2]),
    ) {
        self.cases(numbers, order, |case| {
            if order.reverses_ties {
                case.reverse();
            }
            case.sort_by_key(|event| event.time);
            if self.tie_breakers.len() > 0 {
                let ties = case.chunk_by_mut(|a, b| a.time == b.time);
                ties.for_each(|ties| ties.sort_by_cached_key(|event| self.tie_breaker(event)));
            }
            for session in case.chunk_by(|a, b| b.time.saturating_sub(a.time) <= order.idle) {
                let is_cut = |event: &Placed| event.state == CUT;
                if !session.iter().any(is_cut) {
                    visit(session, [false; 2]);
                    continue;
                }
                let kept = Vec::from_iter(session.iter().copied().filter(|it| !is_cut(it)));
                let cuts = [0, session.len() - 1].map(|end| is_cut(&session[end]));
                for own in kept.chunk_by(|a, b| b.time.saturating_sub(a.time) <= order.idle) {
                    let is_first = own[0].number == kept[0].number;
                    let is_last = own[own.len() - 1].number == kept[kept.len() - 1].number;
                    visit(own, [cuts[0] || !is_first, cuts[1] || !is_last]);
                }
            }
        });
    }

    /// Numbers and times sort by their values, and text by its bytes.
    fn tie_breaker(&self, event: &Placed) -> Vec<Result<i128, &str>> {
        let key = |cell| {
            Spelling::Any(b',')
                .parse(cell)
                .map(|it| it.with_shifts().0)
                .ok_or(cell)
        };
        let cells = self.tie_breakers.untrimmed(event.number as usize);
        cells.split('\0').map(key).collect()
    }

    fn file_of(&self, event: &Placed) -> usize {
        (self.file_starts).partition_point(|&start| start <= event.number as usize)
    }

    /// Each two events that follow each other.
    fn steps(&self, numbers: &[u32], order: Order) -> Vec<[Placed; 2]> {
        let mut steps = Vec::new();
        self.sequences(numbers, order, |all, _| {
            steps.extend(all.array_windows::<2>())
        });
        steps
    }

    pub(super) fn trend(&self, numbers: &[u32], order: Order) -> Trend {
        let (mut trend, joins_files) = (Trend::default(), false);
        self.cases(
            numbers,
            Order {
                joins_files,
                ..order
            },
            |case| {
                for [a, b] in case.array_windows() {
                    trend.n_rises += usize::from(a.time < b.time);
                    trend.n_ties += usize::from(a.time == b.time);
                    trend.n_falls += usize::from(a.time > b.time);
                }
            },
        );
        trend
    }

    /// Whether the steps within one time run against those between times. A table that was sorted
    /// newest first after it was written has its ties as they were.
    pub(super) fn has_ties_backwards(&self, numbers: &[u32], order: Order) -> bool {
        let (steps, mut balances) = (self.steps(numbers, order), HashMap::<_, i64>::new());
        self.sequences(numbers, order, |all, _| {
            // Only between two events that are alone at their times is a step certain.
            let times: Vec<_> = all.chunk_by(|a, b| a.time == b.time).collect();
            for pair in times.windows(2) {
                if let [[a], [b]] = pair {
                    *balances.entry([a.state, b.state]).or_default() += 1;
                    *balances.entry([b.state, a.state]).or_default() -= 1;
                }
            }
        });
        let ties = steps.iter().filter(|[a, b]| a.time == b.time);
        let votes = ties.filter_map(|[a, b]| Some(balances.get(&[a.state, b.state])?.signum()));
        let (sum, n_votes) = votes.fold((0, 0), |(sum, n), vote| (sum + vote, n + vote.abs()));
        sum < 0 && sum * sum > 9 * n_votes
    }

    /// Whether the same name in two files is one case. It is not where each file counts its own
    /// frames, or where the files are far more predictable apart.
    pub(super) fn joins_files(&self, numbers: &[u32], order: Order) -> bool {
        if self.file_starts.len() == 1 || self.joining == Joining::Shards {
            return true;
        }
        let [joined, apart] = [true, false].map(|joins_files| {
            self.steps(
                numbers,
                Order {
                    joins_files,
                    ..order
                },
            )
        });
        let collides =
            |[a, b]: &&[Placed; 2]| a.time == b.time && self.file_of(a) != self.file_of(b);
        let n_collisions = joined.iter().filter(collides).count();
        (self.joining == Joining::Dated || 10 * n_collisions < numbers.len())
            && !is_clearly_better(nats(&apart), nats(&joined), numbers.len())
    }

    /// Sequences that follow one another under one name would be shuffled together by sorting.
    pub(super) fn restart(&self, numbers: &[u32], order: Order, trend: &Trend) -> Option<Restart> {
        if trend.n_falls == 0 || trend.n_rises < 3 * trend.n_falls {
            return None;
        }
        let (sorted, mut as_written) = (self.steps(numbers, order), Vec::new());
        let n_ties = sorted.iter().filter(|[a, b]| a.time == b.time).count();
        if 4 * n_ties >= numbers.len() && n_ties > 4 * trend.n_ties && self.tie_breakers.len() == 0
        {
            return Some(Restart::Certain);
        }
        self.cases(numbers, order, |case| {
            as_written.extend(case.array_windows().filter(|[a, b]| a.time < b.time));
        });
        let is_likely = trend.n_rises >= 9 * trend.n_falls
            && is_clearly_better(nats(&as_written), nats(&sorted), numbers.len());
        is_likely.then_some(Restart::Likely)
    }
}

fn nats(steps: &[[Placed; 2]]) -> f64 {
    predictability(steps.iter().map(|step| step.map(|event| event.state)))
}
