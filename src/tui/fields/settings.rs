//! The settings of the methods.

use super::field::{Editor, Field, Steps, label};
use super::parse::{hundredths, number, one_of, or_auto, unless_auto, whole};
use crate::backend::BackendChoice;
use crate::estimate::density::Centres;
use crate::estimate::{LevelChoice, Repeats};
use crate::pipeline::{Exponent, Settings};
use crate::tui::state::Setup;
use crate::{Result, Setting};

/// A field that is refused unless it leaves the settings valid as a whole.
fn field(
    setting: Setting,
    text: impl ToString,
    meaning: &'static str,
    set: impl Fn(&mut Settings, &str) -> Result<()> + 'static,
) -> Field {
    let set = move |setup: &mut Setup, text: &str| {
        set(&mut setup.settings, text).and_then(|()| setup.settings.check())
    };
    Field::new(label(setting), text, meaning, set).of(setting)
}

fn switch(
    setting: Setting,
    is_on: bool,
    meaning: &'static str,
    set: fn(&mut Settings, bool),
) -> Field {
    let set = move |settings: &mut Settings, text: &str| {
        set(settings, text == "yes");
        Ok(())
    };
    field(setting, "", meaning, set).switch(is_on)
}

fn choice<Value: Copy + PartialEq + 'static>(
    setting: Setting,
    value: Value,
    named: &[(&'static str, Value)],
    meaning: &'static str,
    set: fn(&mut Settings, Value),
) -> Field {
    let word = named
        .iter()
        .find(|(_, known)| *known == value)
        .map_or("", |(word, _)| word);
    let (words, named) = (
        Vec::from_iter(named.iter().map(|&(word, _)| word)),
        named.to_vec(),
    );
    let set = move |settings: &mut Settings, text: &str| {
        one_of(text, &named).map(|value| set(settings, value))
    };
    field(setting, word, meaning, set).among(&words)
}

pub fn exponent(exponent: Exponent, setup: &Setup) -> Field {
    let (setting, meaning, syntax) = match exponent {
        Exponent::A => (
            Setting::A,
            "h = √(d^(1+a) / n) is the radius of a ball, with d visits a state",
            "Above b and below 1.",
        ),
        Exponent::B => (
            Setting::B,
            "ρ = n / d^(a-b) is the fewest states in a ball, with d visits a state",
            "Above 0 and below a.",
        ),
        Exponent::C => (
            Setting::C,
            "γ = d^c is the least singular value that counts, with d visits a state",
            "From 0 to 1.",
        ),
    };
    let text = match setup.settings.exponents()[exponent as usize] {
        value if hundredths(value, 0) == value => format!("{value:.2}"),
        value => value.to_string(),
    };
    let field = field(setting, text, meaning, move |settings, text| {
        let mut exponents = settings.exponents();
        exponents[exponent as usize] = number(text)?;
        *settings = settings.with_exponents(exponents);
        Ok(())
    });
    field.typed(syntax).stepping(Steps::Hundredths)
}

/// The exponents come first, in their order.
#[rustfmt::skip]
pub fn of_settings(setup: &Setup) -> Vec<Field> {
    let now = &setup.settings;
    let methods: Vec<_> = now.methods.iter().map(|method| method.name()).collect();
    let backends = BackendChoice::ALL.map(|choice| (choice.name(), choice));
    let optional = |text: &str| unless_auto(text).map(whole).transpose();
    let mut fields = Vec::from(Exponent::ALL.map(|each| exponent(each, setup)));
    let balance = switch(Setting::Balance, now.balance, "Divides each count by √(visits from × visits to), so that a, b and c hold",
        |settings, is_on| settings.balance = is_on);
    fields.extend([
        field(Setting::Rank, or_auto(now.rank), "r, the rank of the embedding. auto takes the singular values that reach γ",
            move |settings, text| optional(text).map(|rank| settings.rank = rank)).stepping(Steps::Rank),
        field(Setting::Clusters, or_auto(now.clusters), "The number of clusters to give, or auto to estimate it",
            move |settings, text| optional(text).map(|k| settings.clusters = k)).stepping(Steps::Clusters),
        Field::shown("methods", methods.join(", "), "The methods that run. m shows the next one's clusters", Editor::Methods).of(Setting::Methods),
        field(Setting::Centres, centres_word(now.centres), "The states that may be the centre of a ball. Fewer are faster",
            set_centres).typed("all, sampled, or a number.").among(&["all", "sampled"]),
        switch(Setting::Improve, now.improve, "Moves each state to the cluster that explains its steps best, until none moves",
            |settings, is_on| settings.improve = is_on),
        choice(Setting::Backend, now.backend, &backends, "Where the heavy steps run",
            |settings, backend| settings.backend = backend),
        choice(Setting::Level, now.level, LevelChoice::NAMED, "Which of mdl's levels is the answer. auto takes the one that stands out",
            |settings, level| settings.level = level),
        choice(Setting::Repeats, now.repeats, Repeats::NAMED, "A state after itself: auto lets states linger, keep counts it, drop skips it",
            |settings, repeats| settings.repeats = repeats),
        field(Setting::Window, or_auto(now.window), "mdl also weighs pairs up to so many steps apart. 1 is adjacent pairs alone",
            move |settings, text| optional(text).map(|width| settings.window = width)).typed("A number, or auto.").among(&["auto", "1", "3"]),
        field(Setting::MaxRank, now.max_rank, "The highest rank of the embedding",
            |settings, text| whole(text).map(|rank| settings.max_rank = rank)).stepping(Steps::Doubling),
        field(Setting::MaxClusters, now.max_clusters, "The largest k that llsc, llci and caic try",
            |settings, text| whole(text).map(|k| settings.max_clusters = k)).stepping(Steps::Whole),
        switch(Setting::Inertia, now.inertia, "Counts the values that reach γ by the paper's dense factorisation",
            |settings, is_on| settings.inertia = is_on),
        switch(Setting::RoundRho, now.round_rho, "Rounds ρ down to a whole number, as the paper's Table 1 does",
            |settings, is_on| settings.round_rho = is_on),
    ]);
    if setup.has_data() {
        // Real visits are seldom even, so this one must be in sight beside the exponents.
        fields.insert(Exponent::ALL.len(), balance);
        // A model has one seed for itself and the methods.
        fields.push(field(Setting::Seed, now.seed, "The seed of the methods' random choices",
            |settings, text| whole(text).map(|seed| settings.seed = seed)).stepping(Steps::Whole));
    } else {
        fields.push(balance);
    }
    fields
}

fn set_centres(settings: &mut Settings, text: &str) -> Result<()> {
    settings.centres = match text {
        "all" => Centres::All,
        "sampled" => Centres::Sampled,
        _ => Centres::Count(whole(text)?),
    };
    Ok(())
}

fn centres_word(centres: Centres) -> String {
    match centres {
        Centres::All => "all".into(),
        Centres::Sampled => "sampled".into(),
        Centres::Count(count) => count.to_string(),
    }
}
