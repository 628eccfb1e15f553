//! The `bmcscope run` command that repeats a run.

use crate::Setting;
use crate::estimate::density::Centres;
use crate::pipeline::{Files, Settings};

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
    if data.sequence_effect.is_some() || data.far_pairs.is_some() || data.ends.is_some() {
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
/// naming or editing clusters, or turning off something that `base` has.
pub fn setting_words(settings: &Settings, base: &Settings) -> Option<Vec<String>> {
    let mut words = Vec::new();
    for ((setting, value), (_, old)) in values(settings).into_iter().zip(values(base)) {
        if value != old {
            words.push(setting.flag());
            words.extend(Some(value?).filter(|value| !value.is_empty()));
        }
    }
    let is_listed = settings.labels != base.labels
        && settings
            .labels
            .as_ref()
            .is_none_or(|own| own.file().is_none());
    (settings.names == base.names && !is_listed).then_some(words)
}

/// Each setting as its flag takes it: empty for a switch that is on, and `None` if it is not set.
fn values(settings: &Settings) -> Vec<(Setting, Option<String>)> {
    let text = |value: &dyn ToString| Some(value.to_string());
    let variant = |value: &dyn std::fmt::Debug| Some(format!("{value:?}").to_lowercase());
    let switch = |is_on: bool| is_on.then(String::new);
    let methods: Vec<_> = settings
        .methods
        .iter()
        .map(|method| method.name())
        .collect();
    let centres = match settings.centres {
        Centres::Count(count) => text(&count),
        named => variant(&named),
    };
    vec![
        (Setting::Methods, Some(methods.join(","))),
        (Setting::A, text(&settings.a)),
        (Setting::B, text(&settings.b)),
        (Setting::C, text(&settings.c)),
        (Setting::Centres, centres),
        (Setting::MaxRank, text(&settings.max_rank)),
        (Setting::MaxClusters, text(&settings.max_clusters)),
        (Setting::Backend, text(&settings.backend.name())),
        (Setting::Level, variant(&settings.level)),
        (Setting::Repeats, variant(&settings.repeats)),
        (Setting::Window, settings.window.and_then(|it| text(&it))),
        (Setting::Rank, settings.rank.and_then(|rank| text(&rank))),
        (Setting::Clusters, settings.clusters.and_then(|k| text(&k))),
        (Setting::Holdout, settings.holdout.and_then(|it| text(&it))),
        (Setting::Resample, settings.resample.and_then(|n| text(&n))),
        (Setting::By, settings.by.clone()),
        (
            Setting::Labels,
            settings
                .labels
                .as_ref()
                .and_then(|own| text(&own.file()?.display())),
        ),
        (Setting::Improve, switch(settings.improve)),
        (Setting::Inertia, switch(settings.inertia)),
        (Setting::RoundRho, switch(settings.round_rho)),
        (Setting::Balance, switch(settings.balance)),
    ]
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
