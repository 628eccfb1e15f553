//! The lines around a view: the tabs, the note, and the hints with the status.

use super::Canvas;
use super::theme::{ACCENT, DOUBT, ERROR, FAINT, GOOD, PLAIN, SELECTED, STRONG};
use crate::text::{counted, elapsed};
use crate::tui::app::{App, View};
use crate::tui::keys::{Action, BINDINGS};

/// Below this width, the tabs are packed tight.
const ROOMY: usize = 104;

pub fn tabs(app: &App, canvas: &mut Canvas) {
    let (gap, max_letters) = match canvas.width {
        ROOMY.. => (" ", usize::MAX),
        80.. => ("", 8),
        _ => ("", 3),
    };
    let mut x = 0;
    for view in View::ALL {
        let name = match view.name() {
            name if name.len() <= max_letters => name,
            name => &name[..max_letters.min(5)],
        };
        let (start, digit) = (x, format!("{}{gap}", (view as usize + 1) % 10));
        if view == app.place.view {
            x = canvas.text(x, 0, &format!("[{digit}{name}]"), SELECTED.bold()) - 1;
        } else {
            x = canvas.text(x + 1, 0, &digit, ACCENT);
            x = canvas.text(x, 0, name, PLAIN);
        }
        canvas
            .columns(start, x - start)
            .on_click(Action::Show(view));
        x += gap.len();
    }
}

/// The one thing that most needs saying.
pub fn note(app: &App, canvas: &mut Canvas) {
    let diagnosis = app
        .results
        .answer
        .as_ref()
        .and_then(|answer| answer.run.diagnosis());
    let n_notes = app.notes().count() as u64;
    let (text, style) = match (&app.message, &app.failure, diagnosis, app.notes().next()) {
        (Some(message), ..) if message.is_error => (format!("error: {}", message.text), ERROR),
        (Some(message), ..) => (message.text.clone(), GOOD),
        (_, Some(failure), ..) => (format!("error: {failure}"), ERROR),
        _ if app.awaits_run() => (
            "edited, so the result is stale: r runs it, u undoes the edit".into(),
            DOUBT,
        ),
        (.., Some(diagnosis), None) => (format!("! {diagnosis}"), DOUBT),
        (.., Some(diagnosis), _) => (
            format!("! {diagnosis} (w shows {})", counted(n_notes, "more note")),
            DOUBT,
        ),
        (.., Some(note)) if n_notes == 1 => (format!("note: {note}"), PLAIN),
        (.., Some(note)) => (format!("{n_notes} notes (w shows all): {note}"), PLAIN),
        _ => (app.setup.description.clone(), FAINT),
    };
    canvas.paragraph(0, &text, style);
    canvas.on_click(Action::Notes);
}

pub fn status(app: &App, canvas: &mut Canvas) {
    let (text, style) = match (app.jobs.current(), app.results.run()) {
        (Some(job), _) if job.is_cancelled() => ("cancelling…".into(), DOUBT),
        (Some(job), _) => match job.stage {
            (stage, Some(percentage)) => (format!("{stage} {percentage:>2}%"), ACCENT),
            (stage, None) => (format!("{stage}…"), ACCENT),
        },
        (None, Some(run)) => (format!("{} {}", run.backend, elapsed(run.elapsed)), PLAIN),
        (None, None) => (String::new(), PLAIN),
    };
    let start = canvas.right(canvas.width, 0, &text, style);
    // The hints keep their places while the status changes.
    let room = start.saturating_sub(1).min(canvas.width - 17);
    hints(app, &mut canvas.columns(0, room));
}

/// As many hints as fit. Those for help and quitting always do.
fn hints(app: &App, canvas: &mut Canvas) {
    let hinted = BINDINGS
        .iter()
        .filter(|binding| binding.scope.covers(app.scope()) && !binding.hint.is_empty());
    let mut hints: Vec<_> = hinted
        .map(|binding| (binding.label, binding.hint, binding.keys))
        .collect();
    hints.retain(|(.., keys)| {
        app.dialog
            .as_ref()
            .is_none_or(|dialog| dialog.offers(keys[0].1))
    });
    let width = |hints: &[(&str, &str, _)]| {
        hints
            .iter()
            .map(|(label, hint, _)| canvas.measure(label) + hint.len() + 3)
            .sum::<usize>()
    };
    while width(&hints) > canvas.width + 2 && hints.len() > 2 {
        hints.remove(hints.len() - 3);
    }
    let mut x = 0;
    for (label, hint, keys) in hints {
        let start = x;
        x = canvas.text(x, 0, label, STRONG);
        x = canvas.text(x + 1, 0, hint, FAINT);
        if let [(_, action)] | [(_, action @ Action::Quit), _] = keys {
            canvas.columns(start, x - start).on_click(*action);
        }
        x += 2;
    }
}
