//! A rectangle of the screen with coordinates of its own. Whatever falls outside it is dropped.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::border;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::theme::{ACCENT, FAINT, PLAIN, STRONG, Theme};
use crate::text::{clipped, wrapped};
use crate::tui::keys::Action;

const ASCII_BORDER: border::Set = border::Set {
    top_left: "+",
    top_right: "+",
    bottom_left: "+",
    bottom_right: "+",
    vertical_left: "|",
    vertical_right: "|",
    horizontal_top: "-",
    horizontal_bottom: "-",
};

pub struct Canvas<'a> {
    buffer: &'a mut Buffer,
    targets: &'a mut Vec<(Rect, Action)>,
    theme: Theme,
    area: Rect,
    pub width: usize,
    pub height: usize,
}

impl<'a> Canvas<'a> {
    /// The whole of a buffer. `targets` collects what a click on each part of it means.
    pub fn new(buffer: &'a mut Buffer, targets: &'a mut Vec<(Rect, Action)>, theme: Theme) -> Self {
        let area = buffer.area;
        Self {
            buffer,
            targets,
            theme,
            area,
            width: area.width.into(),
            height: area.height.into(),
        }
    }

    /// As much of this rectangle as lies inside.
    pub fn part(&mut self, x: usize, y: usize, width: usize, height: usize) -> Canvas<'_> {
        let (x, y) = (x.min(self.width), y.min(self.height));
        let (width, height) = (width.min(self.width - x), height.min(self.height - y));
        let area = Rect::new(
            self.area.x + x as u16,
            self.area.y + y as u16,
            width as u16,
            height as u16,
        );
        Canvas {
            buffer: self.buffer,
            targets: self.targets,
            theme: self.theme,
            area,
            width,
            height,
        }
    }

    pub fn columns(&mut self, x: usize, width: usize) -> Canvas<'_> {
        self.part(x, 0, width, usize::MAX)
    }

    pub fn rows(&mut self, y: usize, height: usize) -> Canvas<'_> {
        self.part(0, y, usize::MAX, height)
    }

    /// Everything from this row down.
    pub fn below(&mut self, y: usize) -> Canvas<'_> {
        self.rows(y, usize::MAX)
    }

    /// Makes a click anywhere on it mean this.
    pub fn on_click(&mut self, action: Action) {
        self.targets.push((self.area, action));
    }

    pub fn measure(&self, text: &str) -> usize {
        self.theme.text(text).width()
    }

    /// Hands it to one of ratatui's widgets, whose text must be [`fitted`](Self::fitted).
    pub(super) fn render(&mut self, widget: impl Widget) {
        widget.render(self.area, self.buffer);
    }

    /// The line in the theme's characters and colours, cut to a display width.
    pub(super) fn fitted(&self, line: Line, width: usize) -> Line<'static> {
        let texts = Vec::from_iter(line.spans.iter().map(|span| self.theme.text(&span.content)));
        let overflows = texts.concat().trim_end().width() > width;
        let mut room = width;
        let spans = line.spans.iter().zip(texts).map_while(|(span, mut text)| {
            let has_room = room > 0;
            if overflows && text.width() >= room {
                // The span that reaches the edge takes the ellipsis, even if it would just fit.
                let cut = clipped(&format!("{text} "), room);
                (text, room) = (self.theme.text(&cut).into_owned().into(), 0);
            }
            room = room.saturating_sub(text.width());
            let style = self.theme.style(line.style.patch(span.style));
            has_room.then(|| Span::styled(text.into_owned(), style))
        });
        spans.collect()
    }

    /// Writes a line, cut by its display width, and returns the column after it.
    pub fn line(&mut self, x: usize, y: usize, line: Line) -> usize {
        if x >= self.width || y >= self.height {
            return x;
        }
        let line = self.fitted(line, self.width - x);
        let (column, row) = (self.area.x + x as u16, self.area.y + y as u16);
        let (end, _) = self
            .buffer
            .set_line(column, row, &line, (self.width - x) as u16);
        usize::from(end - self.area.x)
    }

    /// The same for text in one style.
    pub fn text(&mut self, x: usize, y: usize, text: &str, style: Style) -> usize {
        self.line(x, y, Span::styled(text, style).into())
    }

    /// Writes text so that it ends before column `end`, and returns where it starts.
    pub fn right(&mut self, end: usize, y: usize, text: &str, style: Style) -> usize {
        let x = end.saturating_sub(self.measure(text));
        self.text(x, y, text, style);
        x
    }

    /// Replaces one cell, style and all.
    pub fn mark(&mut self, x: usize, y: usize, mark: char, style: Style) {
        let style = Style::reset().patch(style);
        self.text(x, y, mark.encode_utf8(&mut [0; 4]), style);
    }

    /// Writes phrases with a gap between, leaving out those that do not fit.
    pub fn phrases(&mut self, mut x: usize, y: usize, phrases: &[(String, Style)]) {
        for (phrase, style) in phrases {
            if x == 0 || x + self.measure(phrase) <= self.width {
                x = self.text(x, y, phrase, *style) + 2;
            }
        }
    }

    /// Writes wrapped text from row `y`, and returns the row after it.
    pub fn paragraph(&mut self, y: usize, text: &str, style: Style) -> usize {
        let mut lines = self.wrapped(text);
        // What does not fit joins the last line, which then ends in an ellipsis.
        let rest = lines.split_off(lines.len().min(self.height.saturating_sub(y + 1)));
        lines.extend((!rest.is_empty()).then(|| rest.join(" ")));
        for (row, line) in (y..).zip(&lines) {
            self.text(0, row, line, style);
        }
        y + lines.len()
    }

    /// The lines that a paragraph of this text would take.
    pub fn wrapped(&self, text: &str) -> Vec<String> {
        wrapped(&self.theme.text(text), "", self.width, true)
    }

    /// Says why there is nothing else here.
    pub fn placeholder(&mut self, text: &str) {
        let x = self.width.saturating_sub(self.measure(text)) / 2;
        let y = self.height.saturating_sub(self.wrapped(text).len() + 1) / 2;
        self.part(x, y, usize::MAX, usize::MAX)
            .paragraph(0, text, FAINT);
    }

    /// A line across.
    pub fn rule(&mut self, y: usize) {
        self.text(0, y, &"─".repeat(self.width), FAINT);
    }

    /// Clears it, draws a border with a title and a remark, and returns the inside.
    pub fn framed<'b>(
        &mut self,
        title: &str,
        remark: impl Into<Span<'b>>,
        has_focus: bool,
    ) -> Canvas<'_> {
        let remark: Span = remark.into();
        let remark_style = if remark.style == PLAIN {
            FAINT
        } else {
            remark.style
        };
        let remark = &*remark.content;
        let lines = if self.theme.is_ascii {
            ASCII_BORDER
        } else {
            border::PLAIN
        };
        let style = self.theme.style(if has_focus { ACCENT } else { FAINT });
        Clear.render(self.area, self.buffer);
        Block::bordered()
            .border_set(lines)
            .border_style(style)
            .render(self.area, self.buffer);
        let (width, height) = (self.width, self.height);
        let mut top = self.part(1, 0, width.saturating_sub(2), 1);
        let title = if has_focus {
            format!("[{title}]")
        } else {
            format!(" {title} ")
        };
        let end = top.text(0, 0, &title, Style::reset().patch(STRONG));
        if !remark.is_empty() && end + top.measure(remark) + 3 <= top.width {
            let style = Style::reset().patch(remark_style);
            top.right(top.width, 0, &format!(" {remark} "), style);
        }
        self.part(1, 1, width.saturating_sub(3), height.saturating_sub(2))
    }

    /// The same with a margin on the left, for contents that have no cursor to put there.
    pub fn panel<'b>(&mut self, title: &str, remark: impl Into<Span<'b>>) -> Canvas<'_> {
        self.framed(title, remark, false);
        let (width, height) = (self.width, self.height);
        self.part(2, 1, width.saturating_sub(4), height.saturating_sub(2))
    }
}
