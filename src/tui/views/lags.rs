//! The implied timescales and K over a range of lags, for choosing one.

use ratatui::text::Line;

use crate::dynamics::{AtLag, LagScan};
use crate::estimate::Method;
use crate::export::kinetics;
use crate::pipeline::Source;
use crate::settings::Settings;
use crate::text::{grouped, rounded};
use crate::tui::component::{About, Reply, Subject, View};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{ACCENT, FAINT, GOOD, PLAIN, STRONG, WARNING, of_cluster};
use crate::tui::draw::{Canvas, Column, Plot, Scale, Selection};
use crate::tui::fields::worded;
use crate::tui::keys::{Action, bindings};
use crate::tui::state::{OnDemand, Session};
use crate::tui::widgets::ready;

const COLUMNS: [Column; 4] = [
    Column::Number("lag", 5),
    Column::Number("K", 4),
    Column::Number("slowest", 8),
    Column::Text("", 9),
];
const TABLE_WIDTH: usize = 36;

#[derive(Default)]
pub struct Lags {
    /// Its key is how often the files were read anew, the source at lag 1, and `mdl`'s settings.
    scan: OnDemand<(u64, Source, Settings), LagScan>,
    /// Until it is moved, the cursor is on the suggested lag.
    cursor: Option<usize>,
}

impl Lags {
    fn row(&self, scan: &LagScan) -> usize {
        let suggested = scan
            .lags
            .iter()
            .position(|at| Some(at.lag) == scan.metastable_lag.or(scan.suggested));
        moved(self.cursor.or(suggested).unwrap_or(0), 0, scan.lags.len())
    }
}

impl View for Lags {
    fn about(&self) -> About {
        About {
            name: "Lags",
            key: 'G',
            summary: "the implied timescales and K for each lag",
            leads_with_data: true,
            bindings: bindings! { "Enter", "adopt", "read the data at the selected lag", { Enter => Accept }; },
        }
    }

    fn lesson(&self, _: &Session) -> String {
        "timescale = -lag / ln |λ|. Take the first lag where the slow ones are flat".into()
    }

    fn fetch(&mut self, session: &mut Session) {
        let Some(run) = session.results.run() else {
            return;
        };
        let (mut source, settings) = (
            session.started.clone(),
            run.settings.relevant_to(Method::Mdl),
        );
        if let Source::Files(data) = &mut source {
            data.reading.lag = 1;
        }
        let key = (session.n_rereads, source, settings);
        session.fetch(&mut self.scan, key, |context| {
            let lagged = context.pipeline.scan_lags(
                &context.run.data.source,
                &context.run.settings,
                &[],
                context.progress,
            )?;
            (context.show)(lagged.scan.clone());
            lagged.with_clusters(context.progress, |scan| (context.show)(scan.clone()))
        });
    }

    fn forget_data(&mut self) {
        self.cursor = None;
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        let Some(scan) = &self.scan.value else {
            return Reply::Pass;
        };
        let row = self.row(scan);
        match action {
            Action::Move(right, down) => {
                self.cursor = Some(moved(row, right + down, scan.lags.len()))
            }
            Action::Point(_, clicked) if clicked != row => self.cursor = Some(clicked),
            Action::Accept | Action::Point(..) => return adopt(scan, scan.lags[row].lag, session),
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let Some(scan) = ready(&self.scan, session, &mut canvas.panel("Lags", "")) else {
            return;
        };
        let rows = Selection::new(scan.lags.len(), self.row(scan), true);
        let mut left = canvas.columns(0, TABLE_WIDTH);
        let mut inside = left.framed("Lags", "", false);
        inside.table(
            &COLUMNS,
            rows,
            |row| Action::Point(0, row),
            |row| {
                let at = &scan.lags[row];
                let mark = match at.lag {
                    lag if Some(lag) == scan.suggested => Line::styled("suggested", GOOD),
                    lag if Some(lag) == scan.metastable_lag => Line::styled("for sets", GOOD),
                    lag if lag == session.setup.lag() => Line::styled("in use", ACCENT),
                    _ => Line::default(),
                };
                let k = at.k.map_or(Line::styled("…", FAINT), |k| {
                    Line::styled(k.to_string(), STRONG)
                });
                vec![
                    grouped(at.lag as u64).into(),
                    k,
                    at.timescales
                        .first()
                        .map_or("-".into(), |&time| rounded(time))
                        .into(),
                    mark,
                ]
            },
        );
        inside
            .columns(1, usize::MAX)
            .paragraph(rows.count + 2, &worded(&scan.advice()), PLAIN);

        let mut right = canvas.columns(TABLE_WIDTH, usize::MAX);
        let slowest = scan.lags[rows.cursor].intervals.first().copied();
        let remark = slowest.map_or(String::new(), |it| {
            format!("slowest {}", kinetics::steps(Some(it)))
        });
        let mut inside = right.panel("Timescales", remark);
        let last = inside.height.saturating_sub(1);
        timescales(
            &scan.lags,
            scan.lags[rows.cursor].lag,
            &mut inside.rows(0, last),
        );
        inside.text(0, last, "1 is the slowest. ░ is below the lag", FAINT);
    }
}

fn adopt(scan: &LagScan, lag: usize, session: &mut Session) -> Reply {
    let mut setup = session.setup.clone();
    let Source::Files(data) = &mut setup.source else {
        session.say("a model is always counted at lag 1");
        return Reply::Done;
    };
    data.reading.lag = lag;
    // A K that was asked for belongs to the lag before.
    setup.settings.clusters = scan
        .metastable_sets
        .filter(|_| scan.metastable_lag == Some(lag));
    let sets = (setup.settings.clusters)
        .map_or(String::new(), |k| format!(" and its {k} metastable sets"));
    session.load(setup);
    session.say(format!("lag {lag}{sets}; u goes back"));
    Reply::Reveal(Subject::Answer)
}

fn timescales(lags: &[AtLag], selected: usize, canvas: &mut Canvas) {
    let series = |rank: usize| {
        let points = lags
            .iter()
            .filter_map(move |at| Some((at.lag as f64, *at.timescales.get(rank)?)));
        points.filter(|(_, time)| time.is_finite())
    };
    let n_series = lags.iter().map(|at| at.timescales.len()).max().unwrap_or(0);
    let times = || (0..n_series).flat_map(series).map(|(_, time)| time);
    if times().next().is_none() {
        return canvas.placeholder("there are no timescales");
    }
    let x = Scale::around(lags.iter().map(|at| at.lag as f64)).logarithmic(true);
    let y = Scale::around(times().flat_map(|time| [0.8 * time, 1.2 * time])).logarithmic(true);
    let mut plot = Plot::new(canvas, x, y);
    plot.shade(|lag, time| time < lag);
    plot.upright(selected as f64, "", WARNING);
    for rank in (0..n_series).rev() {
        plot.curve(series(rank), of_cluster(rank));
        let mark = char::from_digit(rank as u32 + 1, 10).unwrap_or('•');
        series(rank).for_each(|(lag, time)| plot.point(lag, time, mark, of_cluster(rank).bold()));
    }
}
