//! The settings of the methods.

use super::field::{Editor, Field, Steps, label};
use super::parse::{hundredths, number, one_of, or_auto, unless_auto, whole};
use crate::pipeline::Exponent;
use crate::settings::catalogue::{self, Entry, Place};
use crate::settings::{CATALOGUE, Settings};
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

/// The field of a setting in the catalogue. Its `meaning` is the one for this screen.
fn of_entry(entry: &'static Entry, setup: &Setup, meaning: &'static str) -> Field {
    let set = |settings: &mut Settings, text: &str| {
        match (entry.place)(settings) {
            Place::Switch(is_on) => *is_on = text == "yes",
            Place::Number(value) => *value = number(text)?,
            Place::MaybeNumber(value) => *value = unless_auto(text).map(number).transpose()?,
            Place::Whole(value) => *value = whole(text)?,
            Place::MaybeWhole(value) => *value = unless_auto(text).map(whole).transpose()?,
            Place::MaybeText(value) => *value = unless_auto(text).map(String::from),
            Place::Choice(choice) => {
                let named = Vec::from_iter(choice.words().into_iter().map(|word| (word, word)));
                choice.choose(one_of(text, &named)?);
            }
            Place::Centres(centres) => *centres = catalogue::centres(text)?,
            // These have dialogs of their own.
            Place::Methods(_) | Place::Labels(_) => {}
        }
        Ok(())
    };
    let settings = &mut setup.settings.clone();
    let field = field(entry.setting, or_auto(entry.text(settings)), meaning, set);
    match (entry.place)(settings) {
        Place::Switch(is_on) => field.switch(*is_on),
        Place::Choice(choice) => field.among(&choice.words()),
        Place::Whole(_) => field.stepping(Steps::Whole),
        _ => field,
    }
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
    let of = |setting, meaning| of_entry(Entry::of(setting).expect("it is one of the methods'"), setup, meaning);
    let mut fields = Vec::from(Exponent::ALL.map(|each| exponent(each, setup)));
    let balance = of(Setting::Balance, "Divides each count by √(visits from × visits to), so that a, b and c hold");
    fields.extend([
        of(Setting::Rank, "r, the rank of the embedding. auto takes the singular values that reach γ").stepping(Steps::Rank),
        of(Setting::Clusters, "The number of clusters to give, or auto to estimate it").stepping(Steps::Clusters),
        Field::shown("methods", methods.join(", "), "The methods that run. m shows the next one's clusters", Editor::Methods).of(Setting::Methods),
        of(Setting::Centres, "The states that may be the centre of a ball. Fewer are faster").typed("all, sampled, or a number.").among(&["all", "sampled"]),
        of(Setting::Improve, "Moves each state to the cluster that explains its steps best, until none moves"),
        of(Setting::Backend, "Where the heavy steps run"),
        of(Setting::Level, "Which of mdl's levels is the answer. auto takes the one that stands out"),
        of(Setting::Repeats, "A state after itself: auto lets states linger, keep counts it, drop skips it"),
        of(Setting::Window, "mdl also weighs pairs up to so many steps apart. 1 is adjacent pairs alone").typed("A number, or auto.").among(&["auto", "1", "3"]),
        of(Setting::MaxRank, "The highest rank of the embedding").stepping(Steps::Doubling),
        of(Setting::MaxClusters, "The largest k that llsc, llci and caic try"),
    ]);
    // Any other setting follows in the manual's words, unless a view or a key looks after it.
    let elsewhere = [Setting::Balance, Setting::Holdout, Setting::Resample, Setting::Labels, Setting::Answer, Setting::By];
    for entry in CATALOGUE.iter().filter(|entry| !elsewhere.contains(&entry.setting)) {
        if fields.iter().all(|field| field.setting != Some(entry.setting)) {
            fields.push(of_entry(entry, setup, entry.help));
        }
    }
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
