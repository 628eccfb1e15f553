//! One value that can be edited.

use std::rc::Rc;

use unicode_width::UnicodeWidthStr;

use super::parse::{hundredths, number, whole};
use crate::tui::cursor::cycled;
use crate::tui::state::{Session, Setup};
use crate::{Error, Result, Setting};

/// What a screen of 80 columns leaves.
const LESSON_WIDTH: usize = 78;

type Setter = dyn Fn(&mut Setup, &str) -> Result<()>;

/// A value of the setup as it stands, with the way to change it.
#[derive(Clone)]
pub struct Field {
    pub label: String,
    /// Its value as it would be typed.
    pub text: String,
    /// A shorter form of that, for a pane.
    pub brief: Option<String>,
    /// What it means, for the line that teaches.
    pub meaning: &'static str,
    /// What may be typed for it, if that needs saying.
    pub syntax: &'static str,
    pub setting: Option<Setting>,
    pub editor: Editor,
    pub steps: Steps,
    set: Rc<Setter>,
}

/// What Enter on a field leads to.
#[derive(Clone, Copy, PartialEq)]
pub enum Editor {
    Line,
    /// No dialog: the value flips.
    Switch,
    Path,
    /// A list of values, over a preview of the file.
    Reading,
    Presets,
    Open,
    Methods,
}

/// What `-` and `+` do to a field.
#[derive(Clone)]
pub enum Steps {
    None,
    Whole,
    Doubling,
    Hundredths,
    Twentieths,
    Among(Vec<&'static str>),
    /// From the value in use, while it is automatic.
    Rank,
    Clusters,
}

/// What the explorer calls a setting, in its field and in messages alike.
pub fn label(setting: Setting) -> String {
    match setting {
        Setting::Clusters => "K".into(),
        Setting::Backend => "back end".into(),
        _ => setting.name().replace('_', " ").replace("rho", "ρ"),
    }
}

impl Field {
    pub(super) fn new(
        label: impl ToString,
        text: impl ToString,
        meaning: &'static str,
        set: impl Fn(&mut Setup, &str) -> Result<()> + 'static,
    ) -> Self {
        Self {
            label: label.to_string(),
            text: text.to_string(),
            brief: None,
            meaning,
            syntax: "",
            setting: None,
            editor: Editor::Line,
            steps: Steps::None,
            set: Rc::new(set),
        }
    }

    /// One that only a dialog of its own changes.
    pub(super) fn shown(label: &str, text: String, meaning: &'static str, editor: Editor) -> Self {
        Self {
            editor,
            ..Self::new(label, text, meaning, |_, _| Ok(()))
        }
    }

    pub(super) fn of(self, setting: Setting) -> Self {
        Self {
            setting: Some(setting),
            ..self
        }
    }

    pub(super) fn typed(self, syntax: &'static str) -> Self {
        Self { syntax, ..self }
    }

    pub(super) fn stepping(self, steps: Steps) -> Self {
        Self { steps, ..self }
    }

    pub(super) fn among(self, words: &[&'static str]) -> Self {
        self.stepping(Steps::Among(words.into()))
    }

    pub(super) fn switch(self, is_on: bool) -> Self {
        let text = if is_on { "yes" } else { "no" }.into();
        Self {
            text,
            editor: Editor::Switch,
            ..self.among(&["no", "yes"])
        }
    }

    /// Its meaning, without the last clauses if they would not fit on the line that teaches.
    pub fn lesson(&self) -> &'static str {
        let mut lesson = self.meaning.split(" [default").next().unwrap_or_default();
        while let Some(end) = lesson
            .rfind([',', ':'])
            .filter(|_| lesson.width() > LESSON_WIDTH)
        {
            lesson = &lesson[..end];
        }
        lesson
    }

    /// The words that it steps through.
    pub fn choices(&self) -> &[&'static str] {
        match &self.steps {
            Steps::Among(words) => words,
            _ => &[],
        }
    }

    /// The setup with this field set from typed text, if that leaves it valid.
    pub fn with_text(&self, setup: &Setup, text: &str) -> Result<Setup> {
        let mut setup = setup.clone();
        (self.set)(&mut setup, text.trim()).map(|()| setup)
    }

    /// Moves it one step up or down, or says why it cannot move.
    pub fn step(&self, session: &mut Session, step: isize) {
        if matches!(self.steps, Steps::Clusters) {
            return session.step_clusters(None, step);
        }
        let rank = session
            .results
            .spectral()
            .map_or(1, |spectral| spectral.rank);
        let next = self.next_text(step, rank);
        session.attempt(next.and_then(|text| self.with_text(&session.setup, &text)));
    }

    fn next_text(&self, step: isize, rank: usize) -> Result<String> {
        let text = &*self.text;
        Ok(match &self.steps {
            Steps::Whole => whole::<u64>(text)?
                .saturating_add_signed(step as i64)
                .to_string(),
            Steps::Doubling => (number(text)? * 2f64.powi(step as i32)).round().to_string(),
            Steps::Hundredths => hundredths(number(text)?, step)
                .clamp(0.01, 0.99)
                .to_string(),
            Steps::Twentieths => hundredths(number(text)?, 5 * step).max(0.0).to_string(),
            Steps::Among(words) => cycled(words, text, step).to_owned(),
            Steps::Rank => whole(text)
                .unwrap_or(rank)
                .saturating_add_signed(step)
                .max(1)
                .to_string(),
            Steps::None | Steps::Clusters => {
                return Err(Error::Invalid(
                    "this value has no steps; Enter edits it".into(),
                ));
            }
        })
    }
}
