//! The `bmcscope run` command that gives what the explorer shows.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::autosave;
use super::state::Setup;
use crate::export::command::{file_words, line, setting_words};
use crate::model::Model;
use crate::pipeline::Source;
use crate::preset::Preset;
use crate::{Error, Result};

/// What flags cannot say, such as an edited p, goes into a preset file that the command names.
pub fn equivalent(setup: &Setup) -> Result<String> {
    let by_flags = match &setup.source {
        Source::Files(data) => file_words(data, &setup.settings),
        Source::Model(model) => model_words(model, setup),
        Source::Memory(_) => None,
    };
    let words = by_flags.map_or_else(|| stored_words(&setup.preset()), Ok)?;
    line(&words).ok_or_else(|| Error::Invalid("the command cannot be quoted for a shell".into()))
}

fn stored_words(preset: &Preset) -> Result<Vec<String>> {
    let mut hasher = DefaultHasher::new();
    preset.to_ron()?.hash(&mut hasher);
    let file = autosave::folder()?.join(format!("copied-{:08x}.ron", hasher.finish() as u32));
    autosave::store(preset, &file)?;
    Ok(vec!["--preset".into(), file.display().to_string()])
}

fn model_words(model: &Model, setup: &Setup) -> Option<Vec<String>> {
    let base = Preset::load(&setup.name).ok()?;
    let Source::Model(original) = &base.source else {
        return None;
    };
    let Model {
        states,
        length,
        seed,
        ..
    } = *model;
    // One flag sets the seeds of both the model and the methods.
    let has_own_seeds = (seed, setup.settings.seed) == (original.seed, base.settings.seed);
    if *model
        != (Model {
            states,
            length,
            seed,
            ..original.clone()
        })
        || !(has_own_seeds || seed == setup.settings.seed)
    {
        return None;
    }
    let mut words = vec!["--preset".to_owned(), setup.name.clone()];
    words.extend(changed("--states", states, original.states));
    words.extend(changed("--length", length, original.length));
    if !has_own_seeds {
        words.extend(["--seed".into(), seed.to_string()]);
    }
    words.extend(setting_words(&setup.settings, &base.settings)?);
    Some(words)
}

fn changed<Value: PartialEq + ToString>(flag: &str, value: Value, old: Value) -> Vec<String> {
    if value == old {
        Vec::new()
    } else {
        vec![flag.to_owned(), value.to_string()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::Method;
    use crate::pipeline::Files;
    use crate::settings::Settings;

    #[test]
    fn only_what_differs_becomes_a_flag() {
        let mut setup = Setup::new("easy", Preset::load("easy").unwrap());
        setup.settings.c = 0.8;
        setup.settings.methods = vec![Method::Mdl, Method::Caic];
        assert_eq!(
            equivalent(&setup).unwrap(),
            "bmcscope run --preset easy --method mdl,caic -c 0.8"
        );

        let mut data = Files {
            files: vec!["my walk.txt".into()],
            ..Files::default()
        };
        data.reading.lag = 5;
        setup.source = Source::Files(data);
        setup.settings = Settings {
            clusters: Some(4),
            improve: true,
            ..Settings::default()
        };
        assert_eq!(
            equivalent(&setup).unwrap(),
            "bmcscope run 'my walk.txt' --lag 5 --clusters 4 --improve"
        );
    }
}
