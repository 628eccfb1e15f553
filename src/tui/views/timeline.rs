//! Which cluster the data are in over time, and how long they stay in each.

use std::ops::Range;

use ratatui::text::{Line, Span};

use crate::dynamics::{self, Track, Window};

use crate::report::profiles::{Profile, Profiles};
use crate::text::{counted, grouped, rounded};
use crate::tui::component::{About, Reply, View};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{FAINT, cluster_mark, of_cluster, shade};
use crate::tui::draw::{Canvas, Column, Selection};
use crate::tui::keys::{Action, Binding, bindings};
use crate::tui::state::{EstimateKey, OnDemand, Session};
use crate::tui::widgets::clusters::{labelled, number, rows};
use crate::tui::widgets::{by_method, ready};

/// Sequences with more steps than this, on average, are drawn one at a time, with a lane for each
/// cluster. Shorter ones are written out, one to a row.
const LONG: u64 = 200;

/// A zoom shows no fewer windows of the finest kind than this.
const MIN_WINDOWS: u64 = 32;

/// The rows under the lanes that are worth a stacked chart, and the most that it takes.
const MIN_STACK_HEIGHT: usize = 11;
const MAX_STACK_HEIGHT: usize = 21;

const IN_LANES: &[Binding] = bindings! {
    "- +", "zoom", "zoom out of a long sequence, or into it", { '-' => StepValue(-1), '+' => StepValue(1) };
    "←→", "", "move along it", { Left => Move(-1, 0), Right => Move(1, 0) };
    "x", "next sequence", "show the next sequence", { 'x' => Toggle };
};

#[derive(Default)]
pub struct Timeline {
    timeline: OnDemand<EstimateKey, dynamics::Timeline>,
    /// The selected sequence.
    track: usize,
    /// The steps of it that are in sight, once it is zoomed.
    steps: Option<Range<u64>>,
}

fn has_lanes(timeline: &dynamics::Timeline) -> bool {
    timeline.n_sequences == 1 || timeline.n_steps > LONG * timeline.n_sequences
}

impl View for Timeline {
    fn about(&self) -> About {
        let n_keys = match &self.timeline.value {
            Some(timeline) if !has_lanes(timeline) => 0,
            Some(timeline) if timeline.n_sequences == 1 => 2,
            _ => IN_LANES.len(),
        };
        About {
            name: "Timeline",
            key: 'T',
            summary: "the cluster over time, and the mean stay in each",
            leads_with_data: true,
            bindings: &IN_LANES[..n_keys],
        }
    }

    fn lesson(&self, _: &Session) -> String {
        let key = match self.timeline.value.as_ref().is_some_and(has_lanes) {
            true => "░▒▓█ is the share of that time",
            false => "3×5 is five steps in cluster 3",
        };
        format!("stay = steps in a cluster / times entered. {key}")
    }

    fn fetch(&mut self, session: &mut Session) {
        session.fetch_for_shown(&mut self.timeline, |estimate, context| {
            context.run.timeline(estimate.partition(), context.progress)
        });
    }

    fn forget_data(&mut self) {
        *self = Self::default();
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        let Some((timeline, track)) = self
            .timeline
            .value
            .as_ref()
            .and_then(|all| Some((all, all.tracks.get(self.track)?)))
        else {
            return Reply::Pass;
        };
        let Range { start, end } = self.steps.clone().unwrap_or(0..track.n_steps());
        let (middle, length) = (start.midpoint(end), end - start);
        let around = |middle: u64, length: u64| {
            let length = length
                .max(MIN_WINDOWS * track.resolution())
                .min(track.n_steps());
            let start = middle
                .saturating_sub(length / 2)
                .min(track.n_steps() - length);
            Some(start..start + length)
        };
        match action {
            Action::Toggle => {
                (self.track, self.steps) = ((self.track + 1) % timeline.tracks.len(), None)
            }
            Action::Move(_, down) if !has_lanes(timeline) => {
                self.track = moved(self.track, down, timeline.tracks.len())
            }
            Action::Point(1, row) => self.track = row,
            Action::Point(_, row) => session.cluster_row = row,
            Action::Move(0, down) => _ = session.move_among_clusters(down),
            Action::Move(right, _) => {
                self.steps = around(
                    middle.saturating_add_signed(right as i64 * (length / 4) as i64),
                    length,
                )
            }
            Action::StepValue(step) => {
                self.steps = around(middle, if step > 0 { length / 2 } else { 2 * length + 1 })
            }
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let timeline = ready(&self.timeline, session, &mut canvas.panel("Timeline", ""));
        let Some((timeline, profiles)) = timeline.zip(session.results.profiles()) else {
            return;
        };
        let Some(track) = timeline.tracks.get(self.track) else {
            return;
        };
        if has_lanes(timeline) {
            let title = match timeline.n_sequences {
                1 => "Timeline".into(),
                count => format!(
                    "Timeline: sequence {} of {}",
                    self.track + 1,
                    grouped(count)
                ),
            };
            let steps = self.steps.clone().unwrap_or(0..track.n_steps());
            return lanes(
                session,
                timeline,
                track,
                steps,
                &mut canvas.framed(&title, by_method(session), false),
            );
        }
        let split = canvas.width / 2;
        let mut left = canvas.columns(0, split);
        let mut inside = left.framed("Mean stays, in steps", by_method(session), false);
        let name_width = inside.width.saturating_sub(11);
        lifetimes(session, timeline, name_width, &mut inside, |_| {
            Line::default()
        });
        let corner = format!(
            "the first {} of {}",
            timeline.tracks.len(),
            grouped(timeline.n_sequences)
        );
        canvas
            .columns(split, usize::MAX)
            .framed("Sequences", corner, false)
            .table(
                &[
                    Column::Number("#", 3),
                    Column::Text("clusters in order", usize::MAX / 2),
                ],
                Selection::new(timeline.tracks.len(), self.track, true),
                |row| Action::Point(1, row),
                |row| {
                    vec![
                        Line::styled((row + 1).to_string(), FAINT),
                        written_out(&timeline.tracks[row], profiles),
                    ]
                },
            );
    }
}

/// A row for each cluster: its name, its mean stay, and what `lane` gives for it.
fn lifetimes(
    session: &Session,
    timeline: &dynamics::Timeline,
    name_width: usize,
    canvas: &mut Canvas,
    lane: impl Fn(&Profile) -> Line<'static>,
) {
    let Some((profiles, names)) = session.results.clusters() else {
        return;
    };
    let columns = [
        Column::Text("cluster", name_width),
        Column::Number("stay", 8),
        Column::Text("", canvas.width),
    ];
    let (has_focus, click) = (has_lanes(timeline), |row| Action::Point(0, row));
    rows(session, &columns, has_focus, click, canvas, |cluster| {
        let mean = cluster
            .label
            .and_then(|label| timeline.lifetimes.get(label)?.mean());
        vec![
            labelled(cluster, profiles, names, name_width),
            mean.map_or("-".into(), rounded).into(),
            lane(cluster),
        ]
    });
}

fn lanes(
    session: &Session,
    timeline: &dynamics::Timeline,
    track: &Track,
    steps: Range<u64>,
    canvas: &mut Canvas,
) {
    let name_width = (canvas.width / 5).min(28);
    let width = Column::room_after(
        &[Column::Text("", name_width), Column::Number("", 8)],
        canvas.width,
    );
    let windows = track.windows_in(steps, width);
    let (Some(first), Some(last)) = (windows.first(), windows.last()) else {
        return;
    };
    lifetimes(session, timeline, name_width, canvas, |cluster| {
        let mark = |window| match share_of(window, cluster.label) {
            Some(share) if share >= 0.02 => shade(share),
            Some(_) => '·',
            None => ' ',
        };
        let cells = (0..width).map(|x| mark(&windows[x * windows.len() / width]));
        Line::styled(
            cells.collect::<String>(),
            cluster.label.map_or(FAINT, of_cluster),
        )
    });
    let mut axis = canvas.columns(canvas.width - width, width);
    let mut rest = axis.below(session.results.profiles().map_or(0, |all| all.order.len()) + 2);
    if let Some(profiles) = session
        .results
        .profiles()
        .filter(|_| rest.height >= MIN_STACK_HEIGHT)
    {
        stack(&windows, profiles, &mut rest.rows(0, MAX_STACK_HEIGHT));
    }
    let each = counted(
        (last.steps.end - first.steps.start).div_ceil(width as u64),
        "step",
    ) + " a cell";
    let end = axis.text(0, 0, &grouped(first.steps.start), FAINT);
    let start = axis.right(width, 0, &grouped(last.steps.end), FAINT);
    if end + each.len() + 4 <= start {
        axis.text((end + start - each.len()) / 2, 0, &each, FAINT);
    }
}

/// The shares of the clusters in each window, one on top of another in the order of the lanes.
fn stack(windows: &[Window], profiles: &Profiles, canvas: &mut Canvas) {
    canvas.text(0, 0, "The same shares, stacked", FAINT);
    let (width, height) = (canvas.width, canvas.height - 1);
    for x in 0..width {
        let (window, mut above) = (&windows[x * windows.len() / width], 0.0);
        for label in profiles.by_visits().filter_map(|cluster| cluster.label) {
            let row = |share: f64| (share * height as f64).round() as usize;
            let top = row(above);
            above += share_of(window, Some(label)).unwrap_or(0.0);
            for y in top..row(above) {
                canvas.mark(x, 1 + y, cluster_mark(label), of_cluster(label).reversed());
            }
        }
    }
}

fn share_of(window: &Window, label: Option<usize>) -> Option<f64> {
    let (_, share) = window.shares.iter().find(|(own, _)| Some(*own) == label)?;
    Some(*share)
}

/// The stays of a short sequence, each as its cluster's number, with its steps if it has several.
fn written_out(track: &Track, profiles: &Profiles) -> Line<'static> {
    let windows = track.windows(track.n_steps() as usize);
    let stays = windows
        .chunk_by(|a, b| a.dominant() == b.dominant())
        .flat_map(|stay| {
            let cluster = stay[0]
                .dominant()
                .and_then(|cluster| profiles.clusters.get(cluster));
            let length = match stay[stay.len() - 1].steps.end - stay[0].steps.start {
                1 => " ".into(),
                steps => format!("×{steps} "),
            };
            [
                cluster.map_or(Span::styled("-", FAINT), number),
                Span::styled(length, FAINT),
            ]
        });
    let weight =
        (track.weight() > 1).then(|| Span::raw(format!("({} times) ", grouped(track.weight()))));
    weight.into_iter().chain(stays).collect()
}
