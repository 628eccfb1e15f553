//! Moving about, and the actions whose meaning depends on the view.

use super::{App, Dialog, Field, Pane, Purpose, View, cycled, moved};
use crate::estimate::Method;
use crate::pipeline::Exponent::{A, B, C};
use crate::tui::keys::Action;

impl App {
    pub(super) fn navigate(&mut self, action: Action) {
        let is_home = self.place.view == View::Home;
        match action {
            Action::Show(view) => self.show(view),
            Action::Cycle(step) if is_home => {
                self.place.pane = cycled(&Pane::ALL, self.place.pane, step)
            }
            Action::Cycle(step) => self.show(cycled(&View::ALL, self.place.view, step)),
            Action::Zoom if is_home => self.place.is_zoomed ^= true,
            Action::Move(right, down) => self.move_cursor(right, down),
            Action::Point(column, row) => self.point(column, row),
            Action::Focus(pane, row) => self.focus(pane, row),
            Action::StepValue(step) => self
                .selected_field()
                .into_iter()
                .for_each(|field| self.step(field, step)),
            Action::Accept => self.accept(),
            Action::Toggle => self.toggle(),
            Action::Cancel => self.go_back(),
            _ => {}
        }
    }

    pub(super) fn show(&mut self, view: View) {
        (self.place.view, self.place.corner) = (view, [0, 0]);
        self.jobs.try_again();
    }

    fn go_back(&mut self) {
        let place = &mut self.place;
        match place.view {
            View::Home => place.is_zoomed = false,
            View::Clusters if place.shows_confusion => place.shows_confusion = false,
            View::Clusters if place.member.is_some() => place.member = None,
            _ => place.view = View::Home,
        }
    }

    fn selected_field(&self) -> Option<Field> {
        let (fields, row) = match (self.place.view, self.place.pane) {
            (View::Home, Pane::Model) => {
                (Field::of_source(&self.setup.source), self.place.model_row)
            }
            (View::Home, Pane::Thresholds) => (Field::SETTINGS.to_vec(), self.place.threshold_row),
            _ => return None,
        };
        fields.get(moved(row, 0, fields.len())).copied()
    }

    fn move_cursor(&mut self, right: isize, down: isize) {
        let (place, results) = (&mut self.place, &self.results);
        let n_groups = results.groups().len();
        match place.view {
            View::Home => self.move_at_home(right, down),
            View::Map => {
                if let Some(map) = &results.map {
                    let [x, y] = place.cell_in(map, self.setup.settings.exponents());
                    place.map_cell = Some([
                        moved(x, right, map.ticks[0].len()),
                        moved(y, -down, map.ticks[1].len()),
                    ]);
                }
            }
            View::Embedding => {
                if let Some(embedding) = results
                    .spectral
                    .as_ref()
                    .and_then(|spectral| spectral.embedding.as_ref())
                {
                    let (dimension, [x, y]) = (
                        embedding.dimension(),
                        place.coordinates_among(embedding.dimension()),
                    );
                    place.coordinates =
                        Some([moved(x, right, dimension), moved(y, -down, dimension)]);
                }
            }
            View::Matrix => {
                place.corner = [
                    moved(place.corner[0], right, n_groups),
                    moved(place.corner[1], down, n_groups),
                ]
            }
            View::Clusters if place.shows_confusion => {
                let truth = results.run().and_then(|run| run.data.truth.as_ref());
                let n_true = truth.map_or(0, |truth| truth.names.len());
                place.corner = [
                    moved(place.corner[0], right, n_groups),
                    moved(place.corner[1], down, n_true),
                ];
            }
            View::Clusters => {
                let size = results
                    .groups()
                    .get(moved(place.cluster, 0, n_groups))
                    .map_or(0, |group| group.size);
                match place.member {
                    _ if right != 0 => {
                        place.member = (right > 0).then(|| place.member.unwrap_or(0))
                    }
                    Some(member) => place.member = Some(moved(member, down, size)),
                    None => place.cluster = moved(place.cluster, down, n_groups),
                }
            }
            View::Compare => place.method_row = moved(place.method_row, down, Method::ALL.len()),
            View::History => {
                place.history_row = moved(place.history_row, down, self.history.entries.len())
            }
            View::Spectrum | View::Balls | View::Seeds => {}
        }
    }

    /// One step past the edge of a pane leads into its neighbour.
    fn move_at_home(&mut self, right: isize, down: isize) {
        let n_fields = Field::of_source(&self.setup.source).len();
        let (place, n_groups) = (&mut self.place, self.results.groups().len());
        let (row, count) = match place.pane {
            Pane::Model => (&mut place.model_row, n_fields),
            Pane::Thresholds => (&mut place.threshold_row, Field::SETTINGS.len()),
            Pane::Clusters => (&mut place.cluster, n_groups),
            Pane::Spectrum => (&mut 0, 1),
        };
        let before = moved(*row, 0, count);
        *row = moved(before, down, count);
        if *row != before || place.is_zoomed {
            return;
        }
        place.pane = match (place.pane, right, down) {
            (Pane::Model, 1, _) | (Pane::Clusters, _, -1) => Pane::Spectrum,
            (Pane::Thresholds, 1, _) | (Pane::Spectrum, _, 1) => Pane::Clusters,
            (Pane::Spectrum, -1, _) | (Pane::Thresholds, _, -1) => Pane::Model,
            (Pane::Clusters, -1, _) | (Pane::Model, _, 1) => Pane::Thresholds,
            (pane, ..) => pane,
        };
    }

    fn focus(&mut self, pane: Pane, row: Option<usize>) {
        let had_focus = std::mem::replace(&mut self.place.pane, pane) == pane;
        let cursor = match pane {
            Pane::Model => &mut self.place.model_row,
            Pane::Thresholds => &mut self.place.threshold_row,
            Pane::Spectrum | Pane::Clusters => &mut self.place.cluster,
        };
        if row.is_some_and(|row| std::mem::replace(cursor, row) == row) && had_focus {
            self.accept();
        }
    }

    fn point(&mut self, column: usize, row: usize) {
        use std::mem::replace;
        let place = &mut self.place;
        let was_there = match place.view {
            View::Map => place.map_cell.replace([column, row]) == Some([column, row]),
            View::Compare => replace(&mut place.method_row, row) == row,
            View::History => replace(&mut place.history_row, row) == row,
            View::Clusters if column == 0 => return (place.cluster, place.member) = (row, None),
            View::Clusters => return place.member = Some(row),
            _ => false,
        };
        if was_there {
            self.accept();
        }
    }

    fn accept(&mut self) {
        match (self.place.view, self.place.pane) {
            (View::Home, Pane::Spectrum) => self.show(View::Spectrum),
            (View::Home, Pane::Clusters) | (View::Clusters, _) => {
                self.show(View::Clusters);
                (self.place.member, self.place.shows_confusion) = (Some(0), false);
            }
            (View::Home, _) => self
                .selected_field()
                .into_iter()
                .for_each(|field| self.edit(field)),
            (View::Map, _) => self.adopt_cell(),
            (View::Compare, _) => {
                self.use_method(Method::ALL[self.place.method_row]);
                self.show(View::Home);
            }
            (View::History, _) => {
                if let Some(entry) = self.history.entries.get(self.place.history_row) {
                    let (setup, number) = (entry.setup.clone(), entry.number);
                    self.load(setup);
                    self.say(format!("back at run {number}"));
                }
            }
            _ => {}
        }
    }

    fn edit(&mut self, field: Field) {
        match field {
            Field::Preset => self.open_presets(),
            Field::File => self.ask(Purpose::Open),
            Field::Methods => self.dialog = Some(Dialog::Methods(0)),
            Field::Improve | Field::Shuffle => self.step(field, 1),
            _ => self.ask(Purpose::Edit(field)),
        }
    }

    fn adopt_cell(&mut self) {
        let Some(map) = &self.results.map else { return };
        let [x, y] = self.place.cell_in(map, self.setup.settings.exponents());
        match map.exponents(x, y) {
            Some(exponents) => self.change_settings(|settings| {
                *settings = settings.with_exponents(exponents);
                // The map shows the K that is estimated, not one that was asked for.
                settings.clusters = None;
            }),
            None => self.complain("b must be below a"),
        }
    }

    fn toggle(&mut self) {
        let place = &mut self.place;
        match place.view {
            View::Map => {
                (place.map_axes, place.map_cell) =
                    (cycled(&[[A, C], [A, B], [B, C]], place.map_axes, 1), None)
            }
            View::History => self.history.toggle_pin(place.history_row),
            View::Clusters
                if self
                    .results
                    .run()
                    .is_some_and(|run| run.data.truth.is_some()) =>
            {
                place.shows_confusion ^= true
            }
            View::Clusters => self.say(
                "a confusion table needs known labels: set truth in the Data pane, or pass --truth",
            ),
            _ => {}
        }
    }
}
