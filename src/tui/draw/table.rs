//! Lists and tables that scroll to keep their cursor in sight.

use std::ops::Range;

use ratatui::style::Style;

use super::Canvas;
use super::theme::{FAINT, STRONG};
use crate::tui::keys::Action;

/// A title and a width. Numbers are aligned to the right.
#[derive(Clone, Copy)]
pub enum Column<'a> {
    Text(&'a str, usize),
    Number(&'a str, usize),
}

/// The rows of a list, and which is selected.
#[derive(Clone, Copy)]
pub struct Rows {
    pub count: usize,
    pub cursor: usize,
    pub has_focus: bool,
}

impl Rows {
    pub fn new(count: usize, cursor: usize, has_focus: bool) -> Self {
        Self {
            count,
            cursor: cursor.min(count.saturating_sub(1)),
            has_focus,
        }
    }

    fn in_sight(self, height: usize) -> Range<usize> {
        // The row after the cursor shows too, where there is room.
        let first = (self.cursor + 2)
            .saturating_sub(height)
            .min(self.cursor)
            .min(self.count.saturating_sub(height));
        first..self.count.min(first + height)
    }
}

impl Canvas<'_> {
    /// Draws each row in sight, right of a column for the cursor. `draw` is told if it is selected.
    pub fn list(
        &mut self,
        rows: Rows,
        click: impl Fn(usize) -> Action,
        mut draw: impl FnMut(&mut Canvas, usize, bool),
    ) {
        let in_sight = rows.in_sight(self.height);
        for (y, row) in in_sight.clone().enumerate() {
            let mut line = self.rows(y, 1);
            line.on_click(click(row));
            let is_selected = rows.has_focus && row == rows.cursor;
            if is_selected {
                line.mark(0, 0, '>', STRONG);
            } else if y == 0 && row > 0 {
                line.mark(0, 0, '↑', FAINT);
            } else if row + 1 == in_sight.end && in_sight.end < rows.count {
                line.mark(0, 0, '↓', FAINT);
            }
            draw(&mut line.columns(1, usize::MAX), row, is_selected);
        }
    }

    /// A list under a line of titles.
    pub fn table(
        &mut self,
        columns: &[Column],
        rows: Rows,
        click: impl Fn(usize) -> Action,
        cells: impl Fn(usize) -> Vec<(String, Style)>,
    ) {
        let titles = columns
            .iter()
            .map(|(Column::Text(title, _) | Column::Number(title, _))| {
                ((*title).to_owned(), FAINT)
            });
        self.columns(1, usize::MAX).table_row(columns, titles);
        self.below(1).list(rows, click, |line, row, is_selected| {
            let cells = cells(row)
                .into_iter()
                .map(|(text, style)| (text, if is_selected { style.bold() } else { style }));
            line.table_row(columns, cells);
        });
    }

    fn table_row(&mut self, columns: &[Column], cells: impl Iterator<Item = (String, Style)>) {
        let mut x = 0;
        for (&column, (text, style)) in columns.iter().zip(cells) {
            match column {
                Column::Text(_, width) => self.columns(x, width).text(0, 0, &text, style),
                // Half a number would mislead.
                Column::Number(_, width) if x + width > self.width => return,
                Column::Number(_, width) => self.columns(x, width).right(width, 0, &text, style),
            };
            let (Column::Text(_, width) | Column::Number(_, width)) = column;
            x = x.saturating_add(width).saturating_add(2);
        }
    }
}
