//! The explorer with its real worker, driven by keys and drawn into a buffer.

mod answer;
mod behaviour;
mod data;
mod imports;
mod levels;
#[cfg(unix)]
mod panic;
mod properties;
mod screens;

use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crossterm::event::{Event as Input, KeyCode};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::app::App;
use super::event::Event;
use super::{Setup, Theme};
use crate::pipeline::Source;
use crate::preset::Preset;

const UNICODE: Theme = Theme {
    is_ascii: false,
    has_colour: true,
};
const PATIENCE: Duration = Duration::from_secs(120);

struct Explorer {
    app: App,
    events: Receiver<Event>,
    area: Rect,
}

impl Explorer {
    fn new(setup: Setup) -> Self {
        let (sender, events) = mpsc::channel();
        let mut explorer = Self {
            app: App::new(setup, Vec::new(), sender),
            events,
            area: Rect::new(0, 0, 80, 24),
        };
        explorer.settle();
        explorer
    }

    /// The default preset, with few enough states to be quick.
    fn small() -> Self {
        let mut setup = Setup::new("easy", Preset::load("easy").unwrap());
        if let Source::Model(model) = &mut setup.source {
            (model.states, model.length) = (200, "20000".parse().unwrap());
        }
        Self::new(setup)
    }

    fn settle(&mut self) {
        while self.app.session.jobs.current().is_some() {
            self.app.handle(self.events.recv_timeout(PATIENCE).unwrap());
        }
    }

    /// Presses each key and waits for its work. Arrows, `\n`, `\t` and `\x1b` stand for their keys.
    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.app.handle(Event::Input(Input::Key(code(key).into())));
            self.settle();
        }
        self
    }

    fn resize(&mut self, width: u16, height: u16) {
        self.area = Rect::new(0, 0, width, height);
        self.app.resize(self.area.as_size());
    }

    fn frame(&mut self, theme: Theme) -> Buffer {
        let mut buffer = Buffer::empty(self.area);
        self.app.draw(&mut buffer, theme);
        buffer
    }

    fn text(&mut self) -> String {
        text_of(&self.frame(UNICODE))
    }

    #[track_caller]
    fn shows(&mut self, expected: &str) -> &mut Self {
        let text = self.text();
        assert!(text.contains(expected), "{expected:?} is not in\n{text}");
        self
    }
}

fn code(key: char) -> KeyCode {
    match key {
        '←' => KeyCode::Left,
        '→' => KeyCode::Right,
        '↑' => KeyCode::Up,
        '↓' => KeyCode::Down,
        '⇟' => KeyCode::PageDown,
        '⇱' => KeyCode::Home,
        '⇲' => KeyCode::End,
        '⌫' => KeyCode::Backspace,
        '\n' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        '\x1b' => KeyCode::Esc,
        _ => KeyCode::Char(key),
    }
}

fn text_of(buffer: &Buffer) -> String {
    let lines = buffer
        .content
        .chunks(buffer.area.width.max(1).into())
        .map(|cells| {
            let mut line = String::new();
            for (column, cell) in cells.iter().enumerate() {
                // A wide character covers the cell after it.
                if line.width() <= column {
                    line += cell.symbol();
                }
            }
            line.trim_end().to_owned() + "\n"
        });
    lines.collect()
}
