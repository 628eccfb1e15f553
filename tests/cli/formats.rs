//! What users stored with a release still opens, whole. The samples must never be made again.
//!
//! The sample of a sweep is opened in `sweep/resume.rs`.

use std::mem::discriminant;
use std::path::{Path, PathBuf};

use bmcscope::{
    BackendChoice, Centres, Chain, Ensemble, FittedModel, Length, Method, Preset, Sizes, Source,
    Tokens,
};
use serde_json::Value;

use crate::desk::Desk;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/formats")
        .join(name)
}

#[test]
fn a_model_preset_of_format_1_keeps_every_field() {
    let preset = Preset::load(sample("preset-1/model.ron")).unwrap();
    let Source::Model(model) = &preset.source else {
        panic!("{preset:?}");
    };
    assert_eq!(preset.description, "No field is at its default");
    assert_eq!(
        (model.states, model.length, model.seed),
        (150, Length::Steps(9000), 7)
    );
    assert_eq!(
        (model.perturbation, model.zipf, model.shuffle),
        (0.1, 0.2, true)
    );
    let chain = Chain::Random {
        ensemble: Ensemble::DotProduct(2),
        clusters: 4,
        sizes: Sizes::Stationary,
    };
    assert_eq!(model.chain, chain);

    let settings = &preset.settings;
    assert_eq!(
        settings.methods,
        [
            Method::Caic,
            Method::Llci,
            Method::Llsc,
            Method::Eigengap,
            Method::Hdbscan,
            Method::Mdl,
            Method::Density
        ]
    );
    assert_eq!([settings.a, settings.b, settings.c], [0.8, 0.2, 0.7]);
    assert_eq!(
        (settings.rank, settings.clusters, settings.centres),
        (Some(2), Some(3), Centres::Count(40))
    );
    assert!(settings.improve && settings.inertia && settings.round_rho);
    assert_eq!(
        (settings.max_rank, settings.max_clusters, settings.seed),
        (64, 6, 9)
    );
    assert_eq!(settings.backend, BackendChoice::Cpu);
}

#[test]
fn a_data_preset_of_format_1_keeps_its_files_and_how_to_read_them() {
    let preset = Preset::load(sample("preset-1/data.ron")).unwrap();
    let Source::Files(data) = &preset.source else {
        panic!("{preset:?}");
    };
    assert_eq!(data.files, [sample("preset-1/log.csv"), "-".into()]);
    assert_eq!(data.truth, Some(sample("preset-1/labels.csv")));
    let reading = &data.reading;
    assert_eq!(
        (reading.lag, reading.min_count, reading.skip_lines),
        (2, 3, 1)
    );
    assert_eq!(reading.tokens, Some(Tokens::Commas));
    assert_eq!(reading.missing, Some(vec!["?".to_owned()]));
    assert_eq!(reading.group_column.as_deref(), Some("user"));
}

/// Whether `new` has every field of `old`, each with a value of the same kind.
fn has_fields(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old
            .iter()
            .all(|(name, old)| new.get(name).is_some_and(|new| has_fields(old, new))),
        (Value::Array(old), Value::Array(new)) => {
            old.iter().zip(new).all(|(old, new)| has_fields(old, new))
        }
        (Value::Null, _) | (_, Value::Null) => true,
        _ => discriminant(old) == discriminant(new),
    }
}

/// Whether `new` has all of `old`, with the same values or, for fractions, nearly so.
fn keeps(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            (old.iter()).all(|(name, old)| new.get(name).is_some_and(|new| keeps(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| keeps(old, new))
        }
        _ => match old.as_f64().zip(new.as_f64()) {
            Some((old, new)) => (old - new).abs() <= 1e-4 * old.abs().max(1.0),
            None => old == new,
        },
    }
}

#[test]
fn a_run_folder_of_format_1_repeats_with_all_its_fields_and_columns() {
    let desk = Desk::new();
    for file in std::fs::read_dir(sample("run-1"))
        .unwrap()
        .map(Result::unwrap)
    {
        let text = std::fs::read_to_string(file.path()).unwrap();
        desk.write(&format!("old/{}", file.file_name().display()), &text);
    }
    desk.run("run --preset old --out new");
    let [old, new]: [Value; 2] = ["old", "new"]
        .map(|run| serde_json::from_str(&desk.read(&format!("{run}/result.json"))).unwrap());
    assert!(has_fields(&old, &new), "{old}\n{new}");
    // All is pinned but what a description length has a part in: a later release may have a better one.
    let mut pinned = old.clone();
    let fields = pinned.as_object_mut().unwrap();
    fields.retain(|name, _| name != "version");
    let estimates = fields["estimates"].as_object_mut().unwrap();
    estimates.retain(|name, _| name != "mdl");
    (estimates["density"].as_object_mut().unwrap()).retain(|name, _| name != "bits_saved");
    assert!(keeps(&pinned, &new), "{pinned}\n{new}");
    let [stored, repeated] = ["old", "new"].map(|run| Preset::load(desk.path(run)).unwrap());
    assert_eq!(stored.source, repeated.source);
    assert_eq!(stored.settings, repeated.settings);
    for table in ["clusters", "spectrum", "embedding"] {
        let [old, new] = ["old", "new"].map(|run| desk.table(&format!("{run}/{table}.csv")));
        assert!(
            old[0].keys().all(|column| new[0].contains_key(column)),
            "{table}"
        );
    }
}

#[test]
fn a_run_folder_of_the_first_release_is_a_fitted_model() {
    let model = FittedModel::load(sample("run-1")).unwrap();
    assert_eq!(
        (model.method(), model.n_transitions() / 10),
        (Method::Density, 300)
    );
    assert_eq!(model.partition().sizes(), [9, 8, 7]);
    // As in its result.json, but for the smoothing.
    let expected = [0.7385, 0.1541, 0.1073];
    let row = &model.with_method(Method::Mdl).unwrap().transition_matrix()[0];
    assert!(
        row.iter()
            .zip(expected)
            .all(|(p, stored)| (p - stored).abs() < 0.003)
    );
}

#[test]
fn a_fitted_model_of_format_1_keeps_every_field() {
    let model = FittedModel::load(sample("model-1/model.json")).unwrap();
    assert!(model.states().eq(["a", "b", "c", "d"]));
    assert_eq!(
        (model.method(), model.k(), model.levels().len()),
        (Method::Mdl, 3, 2)
    );
    assert_eq!(
        (model.lag(), model.reading().tokens),
        (2, Some(Tokens::Commas))
    );
    assert!(model.drops_repeats() && (model.staying().unwrap()[0] - 0.9).abs() < 0.01);
    let coarse = model.with_clusters(2).unwrap();
    assert!((coarse.transition_matrix()[0][1] - 0.25).abs() < 0.01);
    let density = model.with_method(Method::Density).unwrap();
    assert!(
        density
            .partition()
            .labels()
            .eq([Some(0), Some(0), None, None])
    );
}
