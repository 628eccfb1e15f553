//! The dialogs that ask for a line of text.

use std::cmp::Reverse;
use std::path::PathBuf;

use super::line::Line;
use super::{App, Dialog, Field, View, files, moved};
use crate::pipeline::Run;
use crate::tui::keys::Action;
use crate::tui::worker::Preview;
use crate::{Error, Result};

const MAX_MATCHES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Edit(Field),
    Open,
    Save,
    Export,
    Find,
}

pub struct Prompt {
    pub purpose: Purpose,
    pub line: Line,
    /// The paths or the states that the text may mean.
    pub suggestions: Vec<String>,
    pub selected: Option<usize>,
    /// Why the text was refused.
    pub error: Option<String>,
    /// The file whose preview is wanted.
    pub(super) previewed: Option<PathBuf>,
    pub preview: Option<Preview>,
}

impl Prompt {
    /// The selected suggestion, or else what was typed.
    fn choice(&self) -> &str {
        self.selected
            .and_then(|row| self.suggestions.get(row))
            .unwrap_or(&self.line.text)
    }

    pub fn takes_path(&self) -> bool {
        matches!(self.purpose, Purpose::Open | Purpose::Edit(Field::Truth))
    }
}

impl App {
    pub(super) fn ask(&mut self, purpose: Purpose) {
        let text = match purpose {
            Purpose::Edit(Field::Truth) | Purpose::Open | Purpose::Find => String::new(),
            Purpose::Edit(field) => field.text(&self.setup),
            Purpose::Save => files::free_preset_name(&self.setup),
            Purpose::Export => files::free_folder_name(&self.setup),
        };
        let mut prompt = Prompt {
            purpose,
            line: Line::new(text, true),
            suggestions: Vec::new(),
            selected: None,
            error: None,
            previewed: None,
            preview: None,
        };
        self.suggest(&mut prompt);
        self.dialog = Some(Dialog::Prompt(Box::new(prompt)));
    }

    /// Returns whether the prompt has done its job.
    pub(super) fn apply_in_prompt(&mut self, prompt: &mut Prompt, action: Action) -> bool {
        let before = prompt.line.text.clone();
        match action {
            Action::Type(letter) => prompt.line.insert(letter),
            Action::Backspace => prompt.line.erase(-1),
            Action::Delete => prompt.line.erase(1),
            Action::ClearLine => prompt.line = Line::default(),
            Action::Move(_, down) if down.abs() > MAX_MATCHES as isize => prompt.line.step(down),
            Action::Move(right, 0) => prompt.line.step(right),
            Action::Move(_, down) if !prompt.suggestions.is_empty() => {
                prompt.selected = Some(
                    prompt
                        .selected
                        .map_or(0, |row| moved(row, down, prompt.suggestions.len())),
                );
            }
            Action::Point(_, row) if prompt.selected != Some(row) => prompt.selected = Some(row),
            Action::Complete if prompt.takes_path() => {
                let chosen = prompt.selected.map(|_| prompt.choice().to_owned());
                let completed = chosen.or_else(|| files::common_start(&prompt.suggestions));
                prompt.line = Line::new(completed.unwrap_or_else(|| before.clone()), false);
            }
            Action::Accept | Action::Point(..)
                if prompt.takes_path() && files::is_plain_folder(prompt.choice()) =>
            {
                prompt.line =
                    Line::new(format!("{}/", prompt.choice().trim_end_matches('/')), false);
            }
            Action::Accept | Action::Point(..) => match self.submit(prompt) {
                Ok(()) => return true,
                Err(error) => prompt.error = Some(error.to_string()),
            },
            _ => {}
        }
        if prompt.line.text != before {
            prompt.error = None;
            self.suggest(prompt);
        }
        self.request_preview(prompt);
        false
    }

    fn suggest(&self, prompt: &mut Prompt) {
        let text = &prompt.line.text;
        prompt.suggestions = match self.results.run() {
            Some(run) if prompt.purpose == Purpose::Find => matching_states(run, text),
            _ if prompt.takes_path() => files::completions(text),
            _ => Vec::new(),
        };
        let is_clear = prompt.purpose == Purpose::Find
            || prompt.suggestions.len() == 1 && !text.is_empty() && !text.ends_with('/');
        prompt.selected = (is_clear && !prompt.suggestions.is_empty()).then_some(0);
    }

    fn request_preview(&self, prompt: &mut Prompt) {
        let file = files::existing(prompt.choice())
            .ok()
            .filter(|file| prompt.purpose == Purpose::Open && !files::is_preset(file));
        if file != prompt.previewed {
            (prompt.previewed, prompt.preview) = (file.clone(), None);
            file.into_iter()
                .for_each(|file| self.jobs.worker.preview(file));
        }
    }

    fn submit(&mut self, prompt: &Prompt) -> Result<()> {
        let text = prompt.choice();
        match prompt.purpose {
            Purpose::Edit(field) => field
                .with_text(&self.setup, text)
                .map(|setup| self.change(setup)),
            Purpose::Open => self.open(text),
            // Enter on the warning that the name is taken confirms it.
            Purpose::Save => self.save(text.trim(), prompt.error.is_some()),
            Purpose::Export => self.export(text.trim()),
            Purpose::Find => self
                .go_to_state(text)
                .ok_or_else(|| Error::Invalid(format!("no state has {text:?} in its name"))),
        }
    }

    fn go_to_state(&mut self, name: &str) -> Option<()> {
        let (run, estimate) = self.results.shown()?;
        let state = run.states().position(|other| other == name)?;
        let cluster = estimate.partition().label(state).unwrap_or(estimate.k());
        let member = self
            .results
            .groups()
            .get(cluster)?
            .busiest
            .iter()
            .position(|&other| other == state);
        self.show(View::Clusters);
        (
            self.place.cluster,
            self.place.member,
            self.place.shows_confusion,
        ) = (cluster, member, false);
        Some(())
    }
}

/// The very name first, then those that start with the text, then those that hold it.
fn matching_states(run: &Run, text: &str) -> Vec<String> {
    let lower = text.to_lowercase();
    let ranked = run.states().enumerate().filter_map(|(state, name)| {
        let place = name.to_lowercase().find(&lower)?;
        Some((
            name != text,
            place > 0,
            Reverse(run.data.matrix().visits(state)),
            name,
        ))
    });
    let mut ranked: Vec<_> = ranked.collect();
    if ranked.len() > MAX_MATCHES {
        ranked.select_nth_unstable(MAX_MATCHES);
        ranked.truncate(MAX_MATCHES);
    }
    ranked.sort_unstable();
    ranked
        .into_iter()
        .map(|(.., name)| name.to_owned())
        .collect()
}
