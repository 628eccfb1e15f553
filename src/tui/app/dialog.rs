//! The dialogs that lie over the screen, and what keys do in those that are lists.

use super::{App, Message, Prompt, Setup, moved};
use crate::estimate::Method;
use crate::pipeline::Origin;
use crate::preset::{self, Preset};
use crate::text::rounded;
use crate::tui::draw::{DIALOG_MARGIN, labelled_lines};
use crate::tui::keys::{self, Action};

/// The number in each is its cursor, or the first line in sight.
pub enum Dialog {
    Help(usize),
    /// Labels with their texts.
    Notes(Vec<(&'static str, String)>, usize),
    /// Names with their descriptions.
    Presets(Vec<(String, String)>, usize),
    Methods(usize),
    Prompt(Box<Prompt>),
}

impl Dialog {
    /// Whether the key for this action is worth a hint here.
    pub fn offers(&self, action: Action) -> bool {
        match (action, self) {
            (Action::Accept, Self::Help(_) | Self::Notes(..)) | (Action::Quit, Self::Prompt(_)) => {
                false
            }
            (Action::Complete, Self::Prompt(prompt)) => prompt.takes_path(),
            (Action::Toggle, _) => matches!(self, Self::Methods(_)),
            _ => true,
        }
    }
}

/// Keys with what they do. A title has no keys.
pub fn help_lines() -> Vec<(&'static str, &'static str)> {
    let groups = keys::by_scope().into_iter().flat_map(|(scope, bindings)| {
        [("", ""), ("", scope.title())].into_iter().chain(
            bindings
                .into_iter()
                .map(|binding| (binding.label, binding.help)),
        )
    });
    groups.skip(1).collect()
}

impl App {
    pub(super) fn open_presets(&mut self) {
        let listed: Vec<_> = preset::list()
            .into_iter()
            .map(|listed| (listed.name, listed.description))
            .collect();
        let row = listed.iter().position(|(name, _)| *name == self.setup.name);
        self.dialog = Some(Dialog::Presets(listed, row.unwrap_or(0)));
    }

    /// `message` is the one that was on the screen, perhaps cut short.
    pub(super) fn open_notes(&mut self, message: Option<Message>) {
        let mut lines = Vec::from_iter(message.map(|message| ("message", message.text)));
        lines.extend(self.failure.clone().map(|failure| ("error", failure)));
        lines.extend(
            self.results
                .run()
                .and_then(|run| run.diagnosis())
                .map(|diagnosis| ("diagnosis", diagnosis.to_owned())),
        );
        lines.extend(self.notes().map(|note| ("note", note.clone())));
        match self.results.data.as_ref().map(|data| &data.origin) {
            Some(Origin::Files(report)) => lines.extend(report.lines()),
            Some(Origin::Model(chain, theory)) => lines.extend([
                ("I(α, p)", rounded(theory.information)),
                ("rank(p)", theory.rank.to_string()),
                (
                    "mixing time",
                    theory
                        .mixing_time
                        .map_or("never (periodic)".into(), |steps| steps.to_string()),
                ),
                ("entropy", format!("{:.2}", theory.entropy)),
                (
                    "π",
                    chain
                        .stationary
                        .iter()
                        .copied()
                        .map(rounded)
                        .collect::<Vec<_>>()
                        .join(" "),
                ),
            ]),
            _ => {}
        }
        self.dialog = Some(Dialog::Notes(lines, 0));
    }

    pub(super) fn apply_in_dialog(&mut self, action: Action) {
        let Some(mut dialog) = self.dialog.take().filter(|_| action != Action::Cancel) else {
            return;
        };
        let n_visible = usize::from(self.size.height).saturating_sub(DIALOG_MARGIN);
        let (cursor, count) = match &mut dialog {
            Dialog::Prompt(prompt) => {
                if !self.apply_in_prompt(prompt, action) {
                    self.dialog = Some(dialog);
                }
                return;
            }
            Dialog::Help(first) => (first, help_lines().len().saturating_sub(n_visible) + 1),
            Dialog::Notes(lines, first) => (
                first,
                labelled_lines(lines, self.size.width.into())
                    .len()
                    .saturating_sub(n_visible)
                    + 1,
            ),
            Dialog::Presets(listed, row) => (row, listed.len()),
            Dialog::Methods(row) => (row, Method::ALL.len()),
        };
        match action {
            Action::Move(_, down) => *cursor = moved(*cursor, down, count),
            Action::Point(_, row) if row != *cursor => *cursor = row.min(count - 1),
            Action::Accept | Action::Point(..) => return self.choose(&dialog),
            Action::Toggle => {
                if let Dialog::Methods(row) = dialog {
                    self.toggle_method(Method::ALL[row]);
                }
            }
            _ => {}
        }
        self.dialog = Some(dialog);
    }

    fn choose(&mut self, dialog: &Dialog) {
        match dialog {
            Dialog::Presets(listed, row) => {
                let (name, _) = &listed[*row];
                match Preset::load(name) {
                    Ok(preset) => self.load(Setup::new(name, preset)),
                    Err(error) => self.complain(error),
                }
            }
            Dialog::Methods(row) => self.use_method(Method::ALL[*row]),
            _ => {}
        }
    }

    fn toggle_method(&mut self, method: Method) {
        match &self.setup.settings.methods[..] {
            [only] if *only == method => self.complain("at least one method must run"),
            methods if methods.contains(&method) => {
                self.change_settings(|settings| settings.methods.retain(|&other| other != method))
            }
            _ => self.change_settings(|settings| settings.methods.push(method)),
        }
    }
}
