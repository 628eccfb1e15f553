//! A run as its files give it, which are made to be sent on: with no id of a case, and with no
//! folder of the user's in their texts.

use std::cmp::Reverse;

use crate::input::own_name;
use crate::pipeline::{Origin, Run, Source};
use crate::settings::Labels;
use crate::text::printable;

impl Run {
    /// What rewrites a note or a word of a command so that it names files by their own names, and
    /// quotes no id.
    pub(crate) fn redactor(&self) -> impl Fn(&str) -> String + use<> {
        let labels = self.settings.labels.as_ref().and_then(Labels::file);
        let typed = self.data.source.paths().map(|path| &**path).chain(labels);
        let typed = typed.map(|path| path.to_string_lossy());
        let mut paths = Vec::from_iter(typed.flat_map(|it| [printable(&it).into(), it.into()]));
        let mut private = Vec::from_iter(self.cohorts().and_then(|own| own.private.clone()));
        if let Origin::Files(report) = &self.data.origin {
            paths.extend(report.paths().cloned());
            private.extend(report.private_parts());
        }
        // A folder's path is the start of its files'.
        paths.sort_by_key(|path: &String| Reverse(path.len()));
        move |text| {
            let text = (private.iter()).fold(text.to_owned(), |text, own| text.replace(own, ""));
            (paths.iter()).fold(text, |text, path| text.replace(path, own_name(path)))
        }
    }

    /// Its source, with digests for the ids of cases that its conditions list.
    pub(crate) fn source_without_ids(&self) -> Source {
        let mut source = self.data.source.clone();
        if let (Source::Files(data), Origin::Files(report)) = (&mut source, &self.data.origin) {
            data.reading = report.without_ids(data.reading.clone());
        }
        source
    }

    /// Its notes, for its files.
    pub(crate) fn shared_warnings(&self) -> Vec<String> {
        let redacted = self.redactor();
        self.warnings.iter().map(|note| redacted(note)).collect()
    }
}
