//! How `mdl`'s levels nest, beside the curve of the saving against K.

use ratatui::text::{Line, Span};

use crate::counts::StateNames;
use crate::estimate::{self, Method};
use crate::pipeline::{Estimate, Run};
use crate::report::profiles::Profiles;
use crate::text::{grouped, percent};
use crate::tui::component::{About, Reply, View};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{ACCENT, FAINT, PLAIN, STRONG, WARNING};
use crate::tui::draw::{Canvas, Column, Plot, Scale, Selection};
use crate::tui::fields::worded;
use crate::tui::keys::{Action, bindings};
use crate::tui::state::{OnDemand, Session};
use crate::tui::widgets::clusters::{description, padded_number};
use crate::tui::widgets::{ready, remark};

#[derive(Default)]
pub struct Levels {
    tree: OnDemand<u64, Tree>,
    cursor: usize,
}

/// The clusters of each level down to the one in use, in the order in which they are listed.
#[derive(Default)]
struct Tree {
    levels: Vec<Profiles>,
    in_use: Option<usize>,
    branches: Vec<Branch>,
}

/// For each level but the first, the cluster of the level before that holds each of its own.
type Parents = [Option<Vec<usize>>];

struct Branch {
    level: usize,
    cluster: usize,
    /// The lines that lead to it.
    stem: String,
}

/// `mdl`'s estimate, with its levels and the place of the one in use, if its K is that of a level.
fn of_mdl(run: &Run) -> Option<(&Estimate, &estimate::Levels, Option<usize>)> {
    let mdl = run.estimate(Method::Mdl)?;
    let levels = mdl.levels()?;
    let in_use = levels.all().iter().position(|level| level.k() == mdl.k());
    Some((mdl, levels, in_use))
}

impl View for Levels {
    fn about(&self) -> About {
        About {
            name: "Levels",
            key: 'E',
            summary: "how mdl's levels nest, and what each K saves",
            leads_with_data: true,
            bindings: bindings! {
                "←→", "", "show the next coarser or finer level", { Left => StepLevel(-1), Right => StepLevel(1), 'h' => StepLevel(-1), 'l' => StepLevel(1) };
            },
        }
    }

    fn lesson(&self, _: &Session) -> String {
        "kept = bits saved at K / bits saved at the finest level. ● is a level".into()
    }

    fn fetch(&mut self, session: &mut Session) {
        session.fetch(&mut self.tree, session.results.n_answers, |context| {
            let (run, mut tree) = (context.run, Tree::default());
            if let Some((mdl, levels, in_use)) = of_mdl(run) {
                // A list of the coarsest alone would show no nesting.
                for level in levels.all().iter().take(in_use.unwrap_or(0).max(1) + 1) {
                    let profiles =
                        Profiles::of_partition(run, mdl, level.partition(), context.progress);
                    tree.levels.push(profiles?);
                }
                tree.in_use = in_use;
                let parents =
                    Vec::from_iter((0..tree.levels.len()).map(|level| levels.parents(level)));
                tree.grow(&parents, 0, None, "");
            }
            Ok(tree)
        });
    }

    fn act(&mut self, action: Action, _: &mut Session) -> Reply {
        let count = self
            .tree
            .value
            .as_ref()
            .map_or(0, |tree| tree.branches.len());
        match action {
            Action::Move(_, down) => self.cursor = moved(self.cursor, down, count),
            Action::Point(_, row) => self.cursor = row,
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let run = session.results.run();
        let Some((run, (mdl, levels, _))) = run.zip(run.and_then(of_mdl)) else {
            return canvas
                .panel("Levels", "")
                .placeholder("only mdl has levels, and only with [improve: no]");
        };
        let split = canvas.width * 11 / 20;
        let ks = Vec::from_iter(levels.all().iter().map(|level| level.k().to_string()));
        let mut left = canvas.columns(0, split);
        let mut inside = left.framed(
            &format!("Levels {}", ks.join(" · ")),
            remark(session, format!("K = {}", mdl.k())),
            false,
        );
        if let Some(tree) = ready(&self.tree, session, &mut inside) {
            tree.draw(&run.data.counts.names, self.cursor, &mut inside);
        }
        let mut right = canvas.columns(split, usize::MAX);
        let mut inside = right.panel("Saving kept, in %, against K", "");
        let mut reason = worded(levels.reason());
        if levels.all().len() == 1 && run.settings.clusters.is_some() {
            reason += ". = brings them back";
        }
        let top = inside
            .height
            .saturating_sub(inside.wrapped(&reason).len())
            .max(inside.height / 2);
        curve(levels, mdl.k(), &mut inside.rows(0, top));
        inside.paragraph(top, &reason, PLAIN);
    }
}

impl Tree {
    /// The clusters of a level that lie in `parent`, the most visited first.
    fn parts(&self, parents: &Parents, level: usize, parent: Option<usize>) -> Vec<usize> {
        let Some(profiles) = self.levels.get(level) else {
            return Vec::new();
        };
        let parent_of = |cluster: usize| parents[level].as_ref()?.get(cluster).copied();
        let clusters = profiles.order.iter().copied();
        clusters
            .filter(|&cluster| parent_of(cluster) == parent)
            .collect()
    }

    /// Lists those clusters, each followed by its own parts.
    fn grow(&mut self, parents: &Parents, level: usize, parent: Option<usize>, stem: &str) {
        let parts = self.parts(parents, level, parent);
        for (place, &cluster) in parts.iter().enumerate() {
            let [own, below] = match parent {
                None => ["", ""],
                Some(_) if place + 1 == parts.len() => ["└ ", "  "],
                Some(_) => ["├ ", "│ "],
            };
            // A cluster that a level leaves whole is listed once.
            let (mut level, mut cluster) = (level, cluster);
            while let [only] = self.parts(parents, level + 1, Some(cluster))[..]
                && Some(level) != self.in_use
            {
                (level, cluster) = (level + 1, only);
            }
            let branch = Branch {
                level,
                cluster,
                stem: format!("{stem}{own}"),
            };
            self.branches.push(branch);
            self.grow(parents, level + 1, Some(cluster), &format!("{stem}{below}"));
        }
    }

    fn draw(&self, names: &StateNames, cursor: usize, canvas: &mut Canvas) {
        let numbers = [Column::Number("visits", 6), Column::Number("states", 6)];
        let room = Column::room_after(&numbers, canvas.width);
        let columns = [Column::Text("cluster", room), numbers[0], numbers[1]];
        canvas.table(
            &columns,
            Selection::new(self.branches.len(), cursor, true),
            |row| Action::Point(0, row),
            |row| {
                let Branch {
                    level,
                    cluster,
                    stem,
                } = &self.branches[row];
                let cluster = &self.levels[*level].clusters[*cluster];
                // Only the level in use has the numbers that the other views show.
                let is_in_use = Some(*level) == self.in_use;
                let mut name = Line::from(Span::styled(stem.clone(), FAINT));
                if is_in_use {
                    name.extend([padded_number(cluster, &self.levels[*level]), ": ".into()]);
                }
                let room = room.saturating_sub(name.width());
                name.extend(description(cluster, names, room));
                let cells = [
                    name,
                    percent(cluster.visits).into(),
                    grouped(cluster.states.len() as u64).into(),
                ];
                cells
                    .map(|cell| cell.style(if is_in_use { PLAIN } else { FAINT }))
                    .into()
            },
        );
    }
}

fn curve(levels: &estimate::Levels, k: usize, canvas: &mut Canvas) {
    let corners = levels.all().iter().map(|level| (level.k(), level.kept()));
    let points = levels.curve().iter().copied();
    let last = points
        .clone()
        .chain(corners.clone())
        .fold(k, |last, (k, _)| last.max(k));
    let x = Scale::new(1.0, 1.1 * last as f64).logarithmic(true);
    let mut plot = Plot::new(canvas, x, Scale::new(0.0, 104.0));
    plot.upright(k as f64, "", WARNING);
    let percentages = points.map(|(k, kept)| (k as f64, 100.0 * kept.max(0.0)));
    plot.curve(percentages, ACCENT);
    for (corner, kept) in corners {
        let style = if corner == k { WARNING.bold() } else { STRONG };
        plot.labelled_point(corner as f64, 100.0 * kept, &corner.to_string(), style);
    }
}
