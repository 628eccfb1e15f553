//! How far the work has come, and whether a result still holds.

use ratatui::text::Span;

use crate::estimate::Method;
use crate::pipeline::Exponent;
use crate::tui::draw::Canvas;
use crate::tui::draw::theme::{ACCENT, FAINT, WARNING};
use crate::tui::fields::worded;
use crate::tui::state::{OnDemand, Session};

const BAR_WIDTH: usize = 20;

/// The remark in the corner of anything that shows a result: this one, unless the result is stale.
pub fn remark(session: &Session, fresh: impl Into<String>) -> Span<'static> {
    match session.is_stale() {
        true => Span::styled("stale", WARNING.bold()),
        false => Span::raw(fresh.into()),
    }
}

/// The remark that says whose clusters are shown.
pub fn by_method(session: &Session) -> Span<'static> {
    let shown = session.results.shown();
    remark(
        session,
        shown.map_or(String::new(), |(_, shown)| match shown.method() {
            Method::Given => "yours".to_owned(),
            method => format!("by {method}"),
        }),
    )
}

/// The remark for a view in which the exponents can be tuned, but their sliders are out of sight.
pub fn exponents(session: &Session) -> Span<'static> {
    let values = session.setup.settings.exponents();
    let words = Exponent::ALL
        .map(|exponent| format!("{} {:.2}", exponent.name(), values[exponent as usize]));
    remark(session, words.join("  "))
}

/// The stage in progress, with the share of it that is done and the whole seconds since the start.
pub fn progress(session: &Session) -> Option<String> {
    let job = session.jobs.current()?;
    let stage = match job.stage {
        _ if job.is_cancelled() => "cancelling…".into(),
        (stage, Some(percentage)) => format!("{stage} {percentage:>2}%"),
        (stage, None) => format!("{stage}…"),
    };
    Some(match job.queued.elapsed().as_secs() {
        0 => stage,
        seconds => format!("{stage} {}:{:02}", seconds / 60, seconds % 60),
    })
}

/// Says why a result is not there.
pub fn absence(session: &Session, canvas: &mut Canvas) {
    let Some((job, progress)) = session.jobs.current().zip(progress(session)) else {
        let has_failed = session.failure.is_some();
        return canvas.placeholder(if has_failed {
            "the run failed"
        } else {
            "cancelled: r runs it again"
        });
    };
    canvas.placeholder(&format!("working: {progress}"));
    if let Some(percentage) = job.stage.1.filter(|_| canvas.height > 2) {
        let x = canvas.width.saturating_sub(BAR_WIDTH) / 2;
        let y = canvas.height / 2 + canvas.wrapped(&progress).len() - 1;
        canvas.text(x, y, &"─".repeat(BAR_WIDTH), FAINT);
        canvas.text(
            x,
            y,
            &"━".repeat(BAR_WIDTH * usize::from(percentage) / 100),
            ACCENT.not_dim(),
        );
    }
}

/// A value that a view has asked for. If it is not there yet, the canvas says why.
pub fn ready<'a, Key, Value>(
    wanted: &'a OnDemand<Key, Value>,
    session: &Session,
    canvas: &mut Canvas,
) -> Option<&'a Value> {
    match (&wanted.value, &wanted.failure) {
        (Some(value), _) => return Some(value),
        (None, Some(failure)) => canvas.placeholder(&worded(failure)),
        (None, None) => absence(session, canvas),
    }
    None
}
