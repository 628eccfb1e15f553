//! All seven methods side by side, and the selected one's score for each k.

mod held_out;

use ratatui::text::Line;

use crate::estimate::Method;
use crate::pipeline::{Estimate, Run};
use crate::settings::Settings;
use crate::text::{elapsed, grouped, rounded};
use crate::tui::component::{About, Reply, Subject, View};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{ACCENT, ERROR, FAINT, GOOD, STRONG, WARNING};
use crate::tui::draw::{Canvas, Column, Plot, Scale, Selection};
use crate::tui::fields::worded;
use crate::tui::keys::{Action, Binding, bindings};
use crate::tui::state::{Context, OnDemand, Session};
use crate::tui::widgets::{absence, remark};
use crate::{Error, Result};

const COLUMNS: [Column; 7] = [
    Column::Text("method", 10),
    Column::Number("K", 4),
    Column::Number("time", 10),
    Column::Number("bits saved", 10),
    Column::Text("", 4),
    Column::Number("AMI", 5),
    Column::Number("misplaced", 9),
];

const METHODS: &[Binding] = bindings! {
    "Enter", "use", "use the method, and show its clusters", { Enter => Accept };
    "x", "held out", "switch to the scores on held-out data and back", { 'x' => Toggle };
    "←→", "mdl's K", "ask mdl for one cluster fewer or more",
        { Left => StepClusters(-1), Right => StepClusters(1), 'h' => StepClusters(-1), 'l' => StepClusters(1) };
};
const HELD_OUT: &[Binding] = bindings! {
    "x", "back", "go back to all seven methods", { 'x' => Toggle };
    "M", "methods", "choose the methods that are scored", { 'M' => ChooseMethods };
};

#[derive(Default)]
pub struct Compare {
    all: OnDemand<u64, Comparison>,
    /// Until it is moved, the cursor is on the method that is shown.
    cursor: Option<usize>,
    scores: held_out::Scores,
    /// Whether the held-out scores are shown instead.
    is_held_out: bool,
}

/// All the methods, as far as they have come.
#[derive(Clone)]
struct Comparison {
    run: Run,
    failures: Vec<(Method, String)>,
}

impl Compare {
    fn run<'a>(&'a self, session: &'a Session) -> Option<&'a Run> {
        self.all
            .value
            .as_ref()
            .map(|all| &all.run)
            .or(session.results.run())
    }

    fn row(&self, session: &Session) -> usize {
        let shown = session.results.shown().map(|(_, shown)| shown.method());
        let row = Method::ALL.iter().position(|&method| Some(method) == shown);
        self.cursor.or(row).unwrap_or(0)
    }

    fn failure(&self, method: Method) -> Option<&str> {
        let mut failures = self.all.value.as_ref()?.failures.iter();
        failures
            .find(|(failed, _)| *failed == method)
            .map(|(_, cause)| cause.as_str())
    }

    fn cells(&self, session: &Session, run: &Run, method: Method) -> Vec<Line<'static>> {
        let in_use = if session.setup.settings.methods.contains(&method) {
            " *"
        } else {
            ""
        };
        let name = Line::raw(format!("{method}{in_use}"));
        let Some(estimate) = run.estimate(method) else {
            let mark = self
                .failure(method)
                .map_or(Line::styled("…", FAINT), |_| Line::styled("!", ERROR));
            return vec![name, mark];
        };
        let is_best =
            estimate.k() > 0 && (estimate.bits_saved() - run.favoured().bits_saved()).abs() <= 1e-9;
        let mut cells = vec![
            name,
            Line::styled(estimate.k().to_string(), STRONG),
            elapsed(estimate.outcome.elapsed).into(),
            format!("{:.3}", estimate.bits_saved()).into(),
            Line::styled(if is_best { "best" } else { "" }, GOOD),
        ];
        if let Some(agreement) = estimate.agreement() {
            cells.push(format!("{:.2}", agreement.ami).into());
            cells.push(grouped(agreement.misclassified as u64).into());
        }
        cells
    }
}

impl View for Compare {
    fn about(&self) -> About {
        About {
            name: "Compare",
            key: '8',
            summary: "all seven methods, and scores on held-out data",
            leads_with_data: true,
            bindings: if self.is_held_out { HELD_OUT } else { METHODS },
        }
    }

    fn lesson(&self, _: &Session) -> String {
        match self.is_held_out {
            true => "bits a step = mean of -log2 P(next state), ± a 95% interval. Less is better",
            false => "bits saved = (length with one cluster - length with these) / steps",
        }
        .into()
    }

    fn fetch(&mut self, session: &mut Session) {
        match self.is_held_out {
            true => self.scores.fetch(session),
            false => session.fetch(&mut self.all, session.results.n_answers, compare),
        }
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        let row = self.row(session);
        match action {
            Action::Toggle => {
                (self.is_held_out, session.jobs.is_paused) = (!self.is_held_out, false)
            }
            Action::Cancel | Action::Accept if self.is_held_out => self.is_held_out = false,
            Action::Move(_, down) if self.is_held_out => self.scores.move_cursor(None, down),
            Action::Point(_, row) if self.is_held_out => self.scores.move_cursor(Some(row), 0),
            Action::Move(_, down) => self.cursor = Some(moved(row, down, Method::ALL.len())),
            Action::Point(_, clicked) if clicked != row => self.cursor = Some(clicked),
            Action::Accept | Action::Point(..) => {
                session.use_method(Method::ALL[row], session.setup.settings.clusters);
                return Reply::Reveal(Subject::Answer);
            }
            Action::StepClusters(step) => {
                let mdl = self
                    .run(session)
                    .and_then(|run| run.estimate(Method::Mdl))
                    .cloned();
                session.step_clusters(mdl.as_ref(), step);
                self.cursor = None;
            }
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        if self.is_held_out {
            return self.scores.draw(session, canvas);
        }
        let Some(run) = self.run(session) else { return };
        let (upper, asked) = (Method::ALL.len() + 3, session.setup.settings.clusters);
        let corner = asked.map_or("* in use".into(), |k| {
            format!("K = {k} is asked for; = estimates it again")
        });
        let n_columns = if run.data.truth.is_some() { 7 } else { 5 };
        canvas
            .rows(0, upper)
            .framed("Methods", remark(session, corner), false)
            .table(
                &COLUMNS[..n_columns],
                Selection::new(Method::ALL.len(), self.row(session), true),
                |row| Action::Point(0, row),
                |row| self.cells(session, run, Method::ALL[row]),
            );

        let (method, mut lower) = (Method::ALL[self.row(session)], canvas.below(upper));
        let estimate = run.estimate(method);
        let score = estimate.and_then(|own| {
            own.outcome
                .finding
                .scores
                .iter()
                .find(|score| score.k == own.k())
        });
        let score = score.map_or(String::new(), |score| {
            format!("{} at k = {}", rounded(score.value), score.k)
        });
        let mut inside = lower.panel(&format!("{method}: {}", method.score_name()), score);
        match (estimate, self.failure(method)) {
            (Some(estimate), _) => scores(estimate, &mut inside),
            (_, Some(cause)) => drop(inside.paragraph(0, &worded(cause), ERROR)),
            _ => absence(session, &mut inside),
        }
    }
}

/// Adds one method at a time, so that the table fills as they finish.
fn compare(context: Context<Comparison>) -> Result<Comparison> {
    let mut all = Comparison {
        run: context.run.clone(),
        failures: Vec::new(),
    };
    for &method in Method::ALL
        .iter()
        .filter(|&&method| context.run.estimate(method).is_none())
    {
        let methods = [&all.run.settings.methods[..], &[method]].concat();
        let settings = Settings {
            methods,
            ..all.run.settings.clone()
        };
        match context
            .pipeline
            .run(&context.run.data.source, &settings, context.progress)
        {
            Ok(run) => all.run = run,
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => all.failures.push((method, error.to_string())),
        }
        (context.show)(all.clone());
    }
    Ok(all)
}

fn scores(estimate: &Estimate, canvas: &mut Canvas) {
    let scores = estimate
        .outcome
        .finding
        .scores
        .iter()
        .filter(|score| score.value.is_finite());
    let Some(last) = scores.clone().map(|score| score.k).max() else {
        return canvas.placeholder("it scored no k");
    };
    let mut plot = Plot::new(
        canvas,
        Scale::slots(1, last),
        Scale::around(scores.clone().map(|score| score.value)),
    );
    plot.upright(
        estimate.k() as f64,
        &format!("K = {}", estimate.k()),
        WARNING,
    );
    scores.for_each(|score| plot.point(score.k as f64, score.value, '•', ACCENT));
}
