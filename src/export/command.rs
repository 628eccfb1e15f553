//! The `bmcscope run` command that repeats a run.

use crate::Setting;
use crate::pipeline::Files;
use crate::settings::{CATALOGUE, Settings};

/// The whole command, quoted for a shell. `None` if a word cannot be.
pub fn line(words: &[String]) -> Option<String> {
    // shlex would also quote a list of methods for its commas.
    let is_plain = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == ',')
    };
    let quoted = words.iter().map(|word| match is_plain(word) {
        true => Some(word.into()),
        false => shlex::try_quote(word).ok(),
    });
    Some(format!(
        "bmcscope run {}",
        quoted.collect::<Option<Vec<_>>>()?.join(" ")
    ))
}

/// The arguments that read these files and estimate with these settings, if flags can say it all.
pub fn file_words(data: &Files, settings: &Settings) -> Option<Vec<String>> {
    if data.thinned.is_some() || data.far_pairs.is_some() || data.ends.is_some() {
        return None;
    }
    let mut words = Vec::new();
    for file in &data.files {
        let name = file.to_str()?;
        let looks_like_flag = name.starts_with('-') && name != "-";
        words.push(format!("{}{name}", if looks_like_flag { "./" } else { "" }));
    }
    words.extend(data.reading.to_flags());
    if let Some(truth) = &data.truth {
        words.extend([Setting::Truth.flag(), truth.to_str()?.into()]);
    }
    if settings.seed != 0 {
        words.extend([Setting::Seed.flag(), settings.seed.to_string()]);
    }
    words.extend(setting_words(settings, &Settings::default())?);
    Some(words)
}

/// The flags that turn `base` into `settings`, the seed apart. `None` for what no flag can do:
/// naming or editing clusters, giving both a level and a K, or turning off something that `base` has.
pub fn setting_words(settings: &Settings, base: &Settings) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let (mut new, mut old) = (settings.clone(), base.clone());
    for entry in CATALOGUE {
        let value = entry.text(&mut new);
        if value != entry.text(&mut old) {
            entry.make_way(&mut old);
            words.push(entry.setting.flag());
            words.extend(Some(value?).filter(|value| !value.is_empty()));
        }
    }
    let is_listed = settings.labels != base.labels
        && settings
            .labels
            .as_ref()
            .is_none_or(|own| own.file().is_none());
    let loses_clusters = settings.level != base.level && settings.clusters.is_some();
    (settings.names == base.names && !is_listed && !loses_clusters).then_some(words)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::LevelChoice;

    #[test]
    fn only_what_differs_becomes_a_flag() {
        let data = Files {
            files: vec!["-my walk.txt".into()],
            ..Files::default()
        };
        let settings = Settings {
            level: LevelChoice::Finest,
            balance: true,
            c: 0.8,
            ..Settings::default()
        };
        assert_eq!(
            line(&file_words(&data, &settings).unwrap()).unwrap(),
            "bmcscope run './-my walk.txt' -c 0.8 --level finest --balance"
        );
        assert_eq!(setting_words(&Settings::default(), &settings), None);
    }
}
