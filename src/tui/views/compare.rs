//! All seven methods side by side, and the selected one's score for each k.

use ratatui::style::Style;

use crate::estimate::Method;
use crate::pipeline::{Estimate, Run};
use crate::text::{elapsed, grouped, rounded};
use crate::tui::app::App;
use crate::tui::draw::theme::{ACCENT, DOUBT, ERROR, FAINT, GOOD, PLAIN, STRONG};
use crate::tui::draw::{Canvas, Chart, Column, Rows, Scale, absence, remark};
use crate::tui::keys::Action;

const COLUMNS: [Column; 7] = [
    Column::Text("method", 10),
    Column::Number("K", 4),
    Column::Number("time", 10),
    Column::Number("bits saved", 10),
    Column::Text("", 4),
    Column::Number("AMI", 5),
    Column::Number("misplaced", 9),
];

pub fn draw(app: &App, canvas: &mut Canvas) {
    let (comparison, upper) = (&app.results.comparison, Method::ALL.len() + 3);
    let run = comparison.run.as_ref().or(app.results.run());
    let asked = app.setup.settings.clusters.map_or("* in use".into(), |k| {
        format!("K = {k} is asked for; = estimates it again")
    });
    let n_columns = if run.is_some_and(|run| run.data.truth.is_some()) {
        7
    } else {
        5
    };
    let rows = Rows::new(Method::ALL.len(), app.place.method_row, true);
    canvas
        .rows(0, upper)
        .framed("Methods", remark(app, &asked), false)
        .table(
            &COLUMNS[..n_columns],
            rows,
            |row| Action::Point(0, row),
            |row| cells(app, run, Method::ALL[row]),
        );

    let method = Method::ALL[rows.cursor];
    let mut lower = canvas.below(upper);
    let estimate = run.and_then(|run| run.estimate(method));
    let score = estimate.and_then(|estimate| {
        estimate
            .outcome
            .finding
            .scores
            .iter()
            .find(|score| score.k == estimate.k())
    });
    let score = score.map_or(String::new(), |score| {
        format!("{} at k = {}", rounded(score.value), score.k)
    });
    let mut inside = lower.panel(
        &format!("{method}: {}", method.score_name()),
        (&score, FAINT),
    );
    match (
        estimate,
        comparison
            .failures
            .iter()
            .find(|(failed, _)| *failed == method),
    ) {
        (Some(estimate), _) => scores(estimate, &mut inside),
        (_, Some((_, cause))) => drop(inside.paragraph(0, cause, ERROR)),
        _ => inside.placeholder(absence(app)),
    }
}

fn cells(app: &App, run: Option<&Run>, method: Method) -> Vec<(String, Style)> {
    let in_use = if app.setup.settings.methods.contains(&method) {
        " *"
    } else {
        ""
    };
    let mut cells = vec![(format!("{method}{in_use}"), PLAIN)];
    let Some((run, estimate)) = run.and_then(|run| Some((run, run.estimate(method)?))) else {
        let has_failed = app
            .results
            .comparison
            .failures
            .iter()
            .any(|(failed, _)| *failed == method);
        cells.push(if has_failed {
            ("!".into(), ERROR)
        } else {
            ("…".into(), FAINT)
        });
        return cells;
    };
    let is_best = estimate.k() > 0 && estimate.bits_saved() >= run.best().bits_saved() - 1e-9;
    cells.extend([
        (estimate.k().to_string(), STRONG),
        (elapsed(estimate.outcome.elapsed), PLAIN),
        (format!("{:.3}", estimate.bits_saved()), PLAIN),
        (if is_best { "best" } else { "" }.into(), GOOD),
    ]);
    if let Some(agreement) = estimate.agreement() {
        cells.extend([
            (format!("{:.2}", agreement.ami), PLAIN),
            (grouped(agreement.misclassified as u64), PLAIN),
        ]);
    }
    cells
}

fn scores(estimate: &Estimate, canvas: &mut Canvas) {
    let scores: Vec<_> = estimate
        .outcome
        .finding
        .scores
        .iter()
        .filter(|score| score.value.is_finite())
        .collect();
    let Some(last) = scores.iter().map(|score| score.k).max() else {
        return canvas.placeholder("it scored no k");
    };
    let mut chart = Chart::new(
        canvas,
        Scale::slots(1, last),
        Scale::around(scores.iter().map(|score| score.value)),
    );
    chart.upright(estimate.k() as f64, &format!("K = {}", estimate.k()), DOUBT);
    for score in scores {
        chart.point(score.k as f64, score.value, '•', ACCENT);
    }
}
