//! A program can tell failures apart without reading their messages.

use std::io::ErrorKind::NotFound;

use bmcscope::{
    Error, ErrorKind, Files, Model, Pipeline, Preset, Progress, Run, Setting, Settings, Source,
};

fn failure(source: &Source, settings: &Settings) -> ErrorKind {
    let run = Pipeline::new().run(source, settings, &Progress::default());
    run.unwrap_err().kind()
}

#[test]
fn a_source_that_fails_says_in_what_way() {
    let home = tempfile::tempdir().unwrap();
    let (absent, empty) = (home.path().join("absent"), home.path().join("empty"));
    std::fs::write(&empty, "").unwrap();
    let (mut huge, mut no_lag) = (Model::default(), Files::default());
    huge.states = 1 << 30;
    (no_lag.files, no_lag.reading.lag) = (vec![empty.clone()], 0);
    for (source, kind) in [
        (Source::from_files([absent]), ErrorKind::Io(NotFound)),
        (Source::from_files([empty]), ErrorKind::Data),
        (Source::Files(Files::default()), ErrorKind::Data),
        (Source::from_states([1]), ErrorKind::Data),
        (Source::from_states([1, 1]), ErrorKind::Data),
        (Source::Model(huge), ErrorKind::Limit),
        (Source::Files(no_lag), ErrorKind::Setting(Setting::Lag)),
    ] {
        assert_eq!(failure(&source, &Settings::default()), kind, "{source:?}");
    }
}

#[test]
fn a_refused_setting_is_named() {
    let refused = |change: fn(&mut Settings), setting| {
        let mut settings = Settings::default();
        change(&mut settings);
        let kind = failure(&Source::from_states([1, 2, 1]), &settings);
        assert_eq!(kind, ErrorKind::Setting(setting));
    };
    refused(|it| it.a = f64::NAN, Setting::A);
    refused(|it| it.methods.clear(), Setting::Methods);
    refused(|it| it.clusters = Some(0), Setting::Clusters);
    refused(|it| it.rank = Some(9999), Setting::Rank);
}

#[test]
fn a_name_that_looks_like_a_setting_is_not_taken_for_one() {
    let error = Error::Invalid("`lag` is not a regular file".into());
    assert_eq!(error.kind(), ErrorKind::Data);
}

#[test]
fn data_in_memory_make_no_preset() {
    let preset = Preset::new(Source::from_states([1, 2, 1]), Settings::default());
    assert_eq!(preset.to_ron().unwrap_err().kind(), ErrorKind::Data);
}

#[test]
fn cancelled_work_fails_as_that() {
    let (source, progress) = (Source::from_states([1, 2, 1]), Progress::default());
    progress.cancel();
    let run = Pipeline::new().run(&source, &Settings::default(), &progress);
    assert!(matches!(run, Err(Error::Cancelled)));
}

/// Results and errors can be sent to other threads. This has only to compile.
const _: () = {
    const fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Run, Preset, Progress, Error)>();
};
