//! The dialogs that are lists to choose from: the views, the presets and the methods.

use super::frame::{WIDTH, centred};
use crate::estimate::Method;
use crate::export::command::setting_words;
use crate::model::Chain;
use crate::pipeline::Source;
use crate::preset::{self, Preset};
use crate::settings::Settings;
use crate::text::{duration, printable};
use crate::tui::autosave;
use crate::tui::component::{About, Dialog, Reply};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{PLAIN, SELECTED, STRONG};
use crate::tui::draw::{Canvas, Selection};
use crate::tui::keys::{Action, Binding, bindings};
use crate::tui::state::{Session, Setup};

const CHOOSING: &[Binding] = bindings! {
    "Enter", "choose", "", { Enter => Accept };
    "Esc", "close", "", { Esc => Cancel };
    "?", "", "", { '?' => Cancel };
};
const TICKING: &[Binding] = bindings! {
    "Enter", "choose", "", { Enter => Accept };
    "Space", "on/off", "", { ' ' => Toggle };
    "Esc", "close", "", { Esc => Cancel };
    "?", "", "", { '?' => Cancel };
};

/// What an action does while the cursor is on a row.
type Handler = dyn Fn(Action, usize, &mut Session) -> Reply;

struct Menu {
    title: &'static str,
    /// Names with their descriptions.
    rows: Vec<(String, String)>,
    cursor: usize,
    /// For a list with a box before each row.
    is_ticked: Option<fn(usize, &Session) -> bool>,
    handle: Box<Handler>,
}

pub fn views(views: &[About], current: usize) -> Reply {
    let keys: Vec<char> = views.iter().map(|view| view.key).collect();
    Reply::Open(Box::new(Menu {
        title: "Views",
        rows: views
            .iter()
            .map(|view| (format!("{} {}", view.key, view.name), view.summary.into()))
            .collect(),
        cursor: current,
        is_ticked: None,
        handle: Box::new(move |action, row, _| match action {
            Action::Accept => Reply::Then(Action::Show(keys[row])),
            Action::Show(_) => Reply::Then(action),
            _ => Reply::Pass,
        }),
    }))
}

/// The presets, and then the sessions that are kept.
pub fn presets(session: &Session) -> Reply {
    let listed = preset::list().into_iter();
    let mut rows = Vec::from_iter(listed.map(|each| (each.name, each.description)));
    let names = Vec::from_iter(rows.iter().map(|(name, _)| name.clone()));
    // They are held here, since later changes may push their files out.
    let mut kept = Vec::new();
    for (changed, file) in autosave::sessions() {
        if let Ok(preset) = Preset::load(file) {
            let age = changed.elapsed().unwrap_or_default().as_secs() as f64;
            let ((length, unit), setup) = (duration(age), Setup::new("", preset));
            rows.push((format!("{:.0} {unit} ago", age / length), outline(&setup)));
            kept.push(setup);
        }
    }
    Reply::Open(Box::new(Menu {
        title: "Presets",
        cursor: (rows.iter().position(|row| row.0 == session.setup.name)).unwrap_or(0),
        rows,
        is_ticked: None,
        handle: Box::new(move |action, row, session| {
            if action != Action::Accept {
                return Reply::Pass;
            }
            let chosen = match names.get(row) {
                Some(name) => Preset::load(name).map(|preset| Setup::new(name, preset)),
                None => Ok(kept[row - names.len()].clone()),
            };
            match chosen {
                Ok(setup) => session.open(setup),
                Err(error) => session.complain(error),
            }
            Reply::Close
        }),
    }))
}

/// What tells a session from the others.
fn outline(setup: &Setup) -> String {
    let source = match &setup.source {
        Source::Model(model) => match &model.chain {
            Chain::Explicit { alpha, .. } => format!("{} states, α {alpha:.2?}", model.states),
            Chain::Random { clusters, .. } => format!("{} states in {clusters}", model.states),
        },
        Source::Files(data) => [vec![setup.title()], data.reading.to_flags()]
            .concat()
            .join(" "),
        Source::Memory(_) => setup.title(),
    };
    let flags = setting_words(&setup.settings, &Settings::default());
    let flags = flags.map_or("with your edits".to_owned(), |words| words.join(" "));
    printable(&format!("session: {source} {flags}")).into_owned()
}

pub fn methods() -> Reply {
    Reply::Open(Box::new(Menu {
        title: "Methods",
        rows: Method::ALL
            .iter()
            .map(|&method| (method.to_string(), summary(method).into()))
            .collect(),
        cursor: 0,
        is_ticked: Some(|row, session| session.setup.settings.methods.contains(&Method::ALL[row])),
        handle: Box::new(|action, row, session| {
            let method = Method::ALL[row];
            match (action, &session.setup.settings.methods[..]) {
                (Action::Accept, _) => {
                    session.use_method(method, session.setup.settings.clusters);
                    return Reply::Close;
                }
                (Action::Toggle, [only]) if *only == method => {
                    session.complain("at least one method must run")
                }
                (Action::Toggle, methods) if methods.contains(&method) => {
                    session.change_settings(|settings| {
                        settings.methods.retain(|&other| other != method);
                        settings.answer.take_if(|own| *own == method);
                    });
                }
                (Action::Toggle, _) => {
                    session.change_settings(|settings| settings.methods.push(method))
                }
                _ => {}
            }
            Reply::Done
        }),
    }))
}

fn summary(method: Method) -> &'static str {
    match method {
        Method::Density => "the paper's: dense balls in a spectral embedding",
        Method::Mdl => "the shortest description; needs no setting",
        Method::Hdbscan => "HDBSCAN on the same embedding",
        Method::Eigengap => "the widest gap between modularity eigenvalues",
        Method::Llsc => "held-out likelihood of spectral clustering",
        Method::Llci => "the same, with cluster improvement",
        Method::Caic => "the consistent Akaike information criterion",
        Method::Given => "your own partition",
    }
}

impl Dialog for Menu {
    fn bindings(&self) -> &'static [Binding] {
        if self.is_ticked.is_some() {
            TICKING
        } else {
            CHOOSING
        }
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        match action {
            Action::Move(_, down) => self.cursor = moved(self.cursor, down, self.rows.len()),
            Action::Point(_, row) if row != self.cursor => {
                self.cursor = moved(row, 0, self.rows.len())
            }
            Action::Point(..) => return (self.handle)(Action::Accept, self.cursor, session),
            _ => return (self.handle)(action, self.cursor, session),
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let widths = self.rows.iter().map(|(name, _)| canvas.measure(name));
        let name_width = widths.max().unwrap_or(0).min(24);
        let rows = Selection::new(self.rows.len(), self.cursor, true);
        let mut outside = centred(canvas, WIDTH, rows.count);
        outside.framed(self.title, "", true).list(
            rows,
            |row| Action::Point(0, row),
            |line, row, is_selected| {
                let is_ticked = self.is_ticked.map(|is_ticked| is_ticked(row, session));
                let tick = is_ticked.map_or("", |is_on| if is_on { "[x] " } else { "[ ] " });
                let (x, (name, description)) = (line.text(0, 0, tick, PLAIN), &self.rows[row]);
                let style = if is_selected { SELECTED } else { STRONG };
                line.columns(x, name_width).text(0, 0, name, style);
                line.text(x + name_width + 2, 0, description, PLAIN);
            },
        );
    }
}
