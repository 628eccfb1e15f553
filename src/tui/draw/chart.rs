//! Plots made of whole cells and block characters.

use ratatui::style::Style;

use super::Canvas;
use super::theme::{DOUBT, FAINT};
use crate::text::rounded;

/// The columns left of a plot, for the labels of its y axis.
const GUTTER: usize = 8;
const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// The values along an axis.
#[derive(Clone, Copy)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    /// Whether places follow ln(1 + value), which leaves room for 0.
    pub is_logarithmic: bool,
    /// Whether only whole numbers are ticked.
    pub is_whole: bool,
}

impl Scale {
    pub fn new(low: f64, high: f64) -> Self {
        Self {
            low,
            high: if high > low { high } else { low + 1.0 },
            is_logarithmic: false,
            is_whole: false,
        }
    }

    /// From 0 to the largest of the values.
    pub fn up_to(values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(0.0, values.into_iter().fold(0.0, f64::max))
    }

    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = values
            .into_iter()
            .fold((f64::MAX, f64::MIN), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        Self::new(low, high)
    }

    /// For the whole numbers from `first` to `last`, each with a slot around it.
    pub fn slots(first: usize, last: usize) -> Self {
        Self::new(first as f64 - 0.5, last as f64 + 0.5).whole()
    }

    /// For bars numbered from 1, with room on the right for the label of a level.
    pub fn bars(count: usize) -> Self {
        Self::new(0.5, count as f64 + 0.99).whole()
    }

    pub fn whole(self) -> Self {
        Self {
            is_whole: true,
            ..self
        }
    }

    pub fn logarithmic(self, is_logarithmic: bool) -> Self {
        Self {
            is_logarithmic,
            ..self
        }
    }

    /// How far along a value lies, from 0 to 1.
    pub fn share(self, value: f64) -> f64 {
        let warp = |value: f64| {
            if self.is_logarithmic {
                value.ln_1p()
            } else {
                value
            }
        };
        (warp(value) - warp(self.low)) / (warp(self.high) - warp(self.low))
    }

    pub fn value_at(self, share: f64) -> f64 {
        let between = |low: f64, high: f64| low + share * (high - low);
        if self.is_logarithmic {
            between(self.low.ln_1p(), self.high.ln_1p()).exp_m1()
        } else {
            between(self.low, self.high)
        }
    }

    /// The cell that holds a value, among this many.
    fn cell(self, value: f64, n_cells: usize) -> Option<usize> {
        let share = self.share(value);
        ((-1e-9..=1.0 + 1e-9).contains(&share) && n_cells > 0)
            .then(|| ((share * n_cells as f64) as usize).min(n_cells - 1))
    }

    /// Round values with their labels, about `count` of them.
    fn ticks(self, count: usize) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / count.max(2) as f64;
        let unit = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * unit)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * unit);
        let step = if self.is_whole { step.max(1.0) } else { step };
        let values: Vec<f64> = match self.is_logarithmic {
            true => [0.0]
                .into_iter()
                .chain(
                    (0..12).flat_map(|power| [1.0, 3.0].map(|factor| factor * 10f64.powi(power))),
                )
                .collect(),
            false => (0..=2 * count.max(2))
                .map(|place| ((self.low / step).ceil() + place as f64) * step + 0.0)
                .collect(),
        };
        let decimals = if self.is_logarithmic {
            0
        } else {
            (-step.log10()).ceil().max(0.0) as usize
        };
        let label = |value: f64| {
            Some(format!("{value:.decimals$}"))
                .filter(|label| label.len() < GUTTER)
                .unwrap_or_else(|| rounded(value))
        };
        values
            .into_iter()
            .filter(|&value| value <= self.high)
            .map(|value| (value, label(value)))
            .collect()
    }
}

/// The inside of a pair of axes.
pub struct Chart<'a> {
    pub canvas: Canvas<'a>,
    x: Scale,
    y: Scale,
}

impl<'a> Chart<'a> {
    /// The columns and rows that a chart with both axes has inside.
    pub fn room(canvas: &Canvas) -> [usize; 2] {
        [
            canvas.width.saturating_sub(GUTTER),
            canvas.height.saturating_sub(2),
        ]
    }

    pub fn new(canvas: &'a mut Canvas, x: Scale, y: Scale) -> Self {
        let [_, height] = Self::room(canvas);
        (0..height).for_each(|row| canvas.mark(GUTTER - 1, row, '│', FAINT));
        canvas.mark(GUTTER - 1, height, '└', FAINT);
        let mut last_row = None;
        for (value, label) in y.ticks(height / 2) {
            let row = y.cell(value, height).map(|cell| height - 1 - cell);
            if let Some(row) = row.filter(|&row| last_row.is_none_or(|last| row + 1 < last)) {
                canvas.right(GUTTER - 1, row, &label, FAINT);
                canvas.mark(GUTTER - 1, row, '┤', FAINT);
                last_row = Some(row);
            }
        }
        Self::beside(canvas, GUTTER, x, y)
    }

    /// A chart with an x axis only, which starts at column `left`.
    pub fn beside(canvas: &'a mut Canvas, left: usize, x: Scale, y: Scale) -> Self {
        let (width, height) = (
            canvas.width.saturating_sub(left),
            canvas.height.saturating_sub(2),
        );
        canvas.text(left, height, &"─".repeat(width), FAINT);
        let mut free = 0;
        for (value, label) in x.ticks(width / if x.is_whole && x.high < 10.0 { 3 } else { 6 }) {
            let Some(column) = x.cell(value, width).map(|cell| left + cell) else {
                continue;
            };
            let start = column.saturating_sub((label.len() - 1) / 2);
            if start >= free && start + label.len() <= canvas.width {
                canvas.mark(column, height, '┬', FAINT);
                free = canvas.text(start, height + 1, &label, FAINT) + 1;
            }
        }
        Self {
            canvas: canvas.part(left, 0, width, height),
            x,
            y,
        }
    }

    pub fn column(&self, x: f64) -> Option<usize> {
        self.x.cell(x, self.canvas.width)
    }

    pub fn row(&self, y: f64) -> Option<usize> {
        self.y
            .cell(y, self.canvas.height)
            .map(|cell| self.canvas.height - 1 - cell)
    }

    pub fn point(&mut self, x: f64, y: f64, mark: char, style: Style) {
        if let (Some(column), Some(row)) = (self.column(x), self.row(y)) {
            self.canvas.mark(column, row, mark, style);
        }
    }

    /// A bar one column wide. Any value above 0 shows.
    pub fn bar(&mut self, column: usize, y: f64, style: Style) {
        let height = self.canvas.height;
        let eighths = (8.0 * height as f64 * self.y.share(y).min(1.0)).round() as usize;
        let eighths = eighths.max(usize::from(y > 0.0 && height > 0));
        for cell in 0..eighths.div_ceil(8) {
            self.canvas.mark(
                column,
                height - 1 - cell,
                EIGHTHS[(eighths - 8 * cell).min(8) - 1],
                style,
            );
        }
    }

    /// A bar that fills most of the slot of a whole number, with a label above it if there is room.
    pub fn wide_bar(&mut self, x: usize, y: f64, label: &str, style: Style) {
        const WIDEST: usize = 9;
        let Some(middle) = self.column(x as f64) else {
            return;
        };
        let slot = (self.canvas.width as f64 / (self.x.high - self.x.low)) as usize;
        let width = slot.saturating_sub(1).clamp(1, WIDEST);
        let first = middle.saturating_sub(width / 2);
        (first..first + width).for_each(|column| self.bar(column, y, style));
        if let Some(row) = self.row(y).filter(|_| label.len() < slot) {
            self.canvas.text(
                middle.saturating_sub(label.len() / 2),
                row.saturating_sub(1),
                label,
                Style::reset(),
            );
        }
    }

    /// Bars numbered from 1, each with its height, label and style, against a labelled level.
    pub fn bars_against(&mut self, bars: &[(f64, String, Style)], level: f64, label: &str) {
        self.level(level, label, DOUBT);
        // From the last back, so that a column that several share shows its first.
        for (place, (y, label, style)) in bars.iter().enumerate().rev() {
            self.wide_bar(place + 1, *y, label, *style);
        }
        if 3 * bars.len() > self.canvas.width {
            // The bars leave no gaps for the line to show through.
            self.level(level, label, DOUBT);
        }
    }

    /// A dashed line across, with its label at the right end.
    pub fn level(&mut self, y: f64, label: &str, style: Style) {
        if let Some(row) = self.row(y) {
            (0..self.canvas.width).for_each(|column| self.canvas.mark(column, row, '╌', style));
            self.canvas
                .right(self.canvas.width, row, &format!(" {label}"), style);
        }
    }

    /// A dotted line up, with its label at the top, on the side that has room.
    pub fn upright(&mut self, x: f64, label: &str, style: Style) {
        let Some(column) = self.column(x) else { return };
        (0..self.canvas.height).for_each(|row| self.canvas.mark(column, row, '┊', style));
        let fits = column + self.canvas.measure(label) < self.canvas.width;
        let start = if fits {
            column + 1
        } else {
            column.saturating_sub(self.canvas.measure(label))
        };
        self.canvas
            .text(start, 0, label, Style::reset().patch(style));
    }
}
