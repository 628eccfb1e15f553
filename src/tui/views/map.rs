//! `density`'s K over a grid of two exponents. Cells with one K share a colour, so plateaus show.

use ratatui::style::{Color, Style};

use crate::pipeline::Exponent::{self, A, B, C};
use crate::pipeline::StabilityMap;
use crate::tui::component::{About, Reply, View};
use crate::tui::cursor::moved;
use crate::tui::draw::Canvas;
use crate::tui::draw::theme::{FAINT, PLAIN, SELECTED, STRONG, colour};
use crate::tui::keys::{Action, bindings};
use crate::tui::state::{OnDemand, Session};
use crate::tui::widgets::{exponents, ready};

const AXES: [[Exponent; 2]; 3] = [[A, C], [A, B], [B, C]];
/// The most cells along a side.
const SIDE: usize = 20;
/// The lines of the screen that the rows cannot use.
const MARGIN: usize = 9;
const GUTTER: usize = 5;
const LEGEND_WIDTH: usize = 11;

#[derive(Default)]
pub struct Map {
    /// Its key is the data, and the same map with no cell filled in.
    map: OnDemand<(u64, StabilityMap), StabilityMap>,
    /// The place of its axes in [`AXES`].
    pair: usize,
    /// Until it is moved, the cursor follows the exponents.
    cell: Option<[usize; 2]>,
}

impl Map {
    fn cursor(&self, map: &StabilityMap, session: &Session) -> [usize; 2] {
        let cell = self.cell.unwrap_or_else(|| nearest_cell(map, session));
        [0, 1].map(|axis| cell[axis].min(map.ticks[axis].len() - 1))
    }
}

fn nearest_cell(map: &StabilityMap, session: &Session) -> [usize; 2] {
    [0, 1].map(|axis| {
        let ticks = &map.ticks[axis];
        let value = session.setup.settings.exponents()[map.axes[axis] as usize];
        let distance = |place: &usize| (ticks[*place] - value).abs();
        (0..ticks.len())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(0)
    })
}

impl View for Map {
    fn about(&self) -> About {
        About {
            name: "Map",
            key: '2',
            summary: "density's K over a grid of two exponents",
            leads_with_data: false,
            bindings: bindings! {
                "Enter", "adopt", "adopt the exponents of the cell", { Enter => Accept };
                "x", "axes", "map another pair of exponents", { 'x' => Toggle };
            },
        }
    }

    fn shows_advice(&self) -> bool {
        true
    }

    fn lesson(&self, _: &Session) -> String {
        "Trust the cell marked !: its K describes the data best. Area proves nothing".into()
    }

    fn fetch(&mut self, session: &mut Session) {
        let Some(run) = session.results.run() else {
            return;
        };
        let n_rows = usize::from(session.size.height)
            .saturating_sub(MARGIN)
            .min(SIDE);
        let mut map = StabilityMap::new(AXES[self.pair], [SIDE, n_rows], &run.settings);
        session.fetch(
            &mut self.map,
            (session.results.n_datasets, map.clone()),
            move |context| {
                let source = &context.run.data.source;
                let settings = &context.run.settings;
                let show = context.show;
                show(map.clone());
                context
                    .pipeline
                    .fill_map(source, settings, &mut map, context.progress, |map| {
                        show(map.clone())
                    })?;
                Ok(map)
            },
        );
        if self.map.is_complete {
            session.results.map.clone_from(&self.map.value);
        }
    }

    fn forget_data(&mut self) {
        self.cell = None;
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        if action == Action::Toggle {
            (self.pair, self.cell) = ((self.pair + 1) % AXES.len(), None);
            return Reply::Done;
        }
        let Some(map) = &self.map.value else {
            return Reply::Pass;
        };
        let [x, y] = self.cursor(map, session);
        match action {
            Action::Move(right, down) => {
                self.cell = Some([
                    moved(x, right, map.ticks[0].len()),
                    moved(y, -down, map.ticks[1].len()),
                ])
            }
            Action::Point(x, y) if self.cell != Some([x, y]) => self.cell = Some([x, y]),
            Action::Accept | Action::Point(..) => match map.exponents(x, y) {
                Some(exponents) => session.change_settings(|settings| {
                    *settings = settings.with_exponents(exponents);
                    // The map shows the K that is estimated, not one that was asked for.
                    settings.clusters = None;
                }),
                None => session.complain("b must be below a"),
            },
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let [x, y] = AXES[self.pair].map(Exponent::name);
        let mut inside = canvas.panel(
            &format!("Stability of density's K: {x} across, {y} up"),
            exponents(session),
        );
        let Some(map) = ready(&self.map, session, &mut inside) else {
            return;
        };
        let cursor = self.cursor(map, session);
        headline(map, cursor, &mut inside.rows(0, 1));
        let end = grid(
            map,
            cursor,
            nearest_cell(map, session),
            &mut inside.below(1),
        );
        legend(map, &mut inside.part(end + 1, 1, usize::MAX, usize::MAX));
    }
}

fn headline(map: &StabilityMap, [x, y]: [usize; 2], line: &mut Canvas) {
    let verdict = match (map.exponents(x, y), map.k(x, y)) {
        (None, _) => "b must be below a".into(),
        (_, None) => "K is not known yet".into(),
        (_, Some(k)) if map.shortest() == Some([x, y]) => format!("K = {k} (the best)"),
        (_, Some(k)) => format!("K = {k}"),
    };
    let [across, up] = map.axes.map(|axis| axis.name());
    let text = format!(
        "> {across} {:.2}, {up} {:.2}: {verdict}",
        map.ticks[0][x], map.ticks[1][y]
    );
    line.text(0, 0, &text, STRONG);
    line.right(line.width, 0, "! best   * now   · K = 0", FAINT);
}

fn style_of(k: usize) -> Style {
    if k <= 1 {
        FAINT
    } else {
        Style::new().fg(Color::Black).bg(colour(k + 5))
    }
}

/// Returns the column after it.
fn grid(map: &StabilityMap, cursor: [usize; 2], current: [usize; 2], canvas: &mut Canvas) -> usize {
    let (n_columns, n_rows) = (map.ticks[0].len(), map.ticks[1].len());
    let width = (canvas.width.saturating_sub(GUTTER + LEGEND_WIDTH) / n_columns).clamp(2, 8);
    let bottom = canvas.height.saturating_sub(1).max(n_rows);
    let best = map.shortest();
    for y in 0..n_rows {
        let top = (n_rows - 1 - y) * bottom / n_rows;
        let height = (n_rows - y) * bottom / n_rows - top;
        let style = if y == cursor[1] { STRONG } else { FAINT };
        canvas.text(0, top, &format!("{:.2}", map.ticks[1][y]), style);
        for x in 0..n_columns {
            let mut cell = canvas.part(GUTTER + x * width, top, width, height);
            cell.on_click(Action::Point(x, y));
            let (mut text, mut style) = match map.k(x, y) {
                None => (String::new(), PLAIN),
                Some(0) => ("·".into(), style_of(0)),
                Some(k) if k.to_string().len() < width => (k.to_string(), style_of(k)),
                Some(k) => ("+".into(), style_of(k)),
            };
            if [x, y] == cursor {
                (text, style) = (format!(">{text}"), SELECTED.bold());
            } else if [x, y] == current {
                text = format!("*{text}");
            } else if Some([x, y]) == best {
                (text, style) = (format!("!{text}"), style.bold());
            }
            (1..height).for_each(|row| _ = cell.text(0, row, &" ".repeat(width), style));
            cell.text(0, 0, &format!("{text:>width$}"), style);
        }
    }
    for x in (0..n_columns).step_by(5usize.div_ceil(width)) {
        let label = format!("{:.2}", map.ticks[0][x]);
        canvas.right(GUTTER + (x + 1) * width, bottom, &label, FAINT);
    }
    GUTTER + n_columns * width
}

/// Each K with its share of the cells, the one with the shortest description first.
fn legend(map: &StabilityMap, canvas: &mut Canvas) {
    canvas.text(0, 0, "   K  area", FAINT);
    let ranked = map.ranked().into_iter().enumerate();
    let plateaus = ranked.filter_map(|(rank, own)| (rank == 0 || own.1 >= 0.01).then_some(own));
    for (y, (k, area)) in (1..canvas.height.saturating_sub(1)).zip(plateaus) {
        canvas.text(1, y, &format!("{k:>3}"), style_of(k));
        let style = if y == 1 && k > 0 { STRONG } else { FAINT };
        canvas.text(0, y, if style == STRONG { "!" } else { "" }, style);
        canvas.right(10, y, &format!("{:.0}%", (100.0 * area).max(1.0)), style);
    }
}
