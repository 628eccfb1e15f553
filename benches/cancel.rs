//! How long the engine takes to return after a cancel, at moments spread over each kind of work.

use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use bmcscope::{Error, Length, Method, Pipeline, Preset, Progress, Result, Source};

/// The first cancel comes after this time, and each later one after 1.6 times as long.
const FIRST_WAIT: Duration = Duration::from_millis(10);

/// The time from a cancel to the return, and the stage that it fell in.
type Trial = (Duration, &'static str);

fn main() -> Result<()> {
    let Preset {
        source,
        mut settings,
        ..
    } = Preset::load("large")?;
    let mut pipeline = Pipeline::new();
    let mut trials = Vec::new();
    // The last of 12 comes after 1.8 seconds. A pipeline keeps the stages that it has finished, so
    // the trials reach further into the work than that.
    let waits = |n_trials| (0..n_trials).map(|trial| FIRST_WAIT.mul_f64(1.6f64.powi(trial)));
    for &method in Method::ALL {
        settings.methods = vec![method];
        let run = |progress: &Progress| pipeline.run(&source, &settings, progress).map(drop);
        trials.extend(interrupt(method.name(), waits(12), run)?);
    }
    let lags = |progress: &Progress| {
        pipeline
            .lags(&source, &settings, &[1, 2], progress)
            .map(drop)
    };
    trials.extend(interrupt("lags", waits(12), lags)?);
    report("all methods at n = 100,000", trials);

    let Source::Model(mut model) = source else {
        unreachable!("the preset is a model");
    };
    (model.states, model.length) = (1_000_000, Length::Steps(25_000_000));
    let (source, mut trials) = (Source::Model(model), Vec::new());
    for method in [Method::Mdl, Method::Density] {
        settings.methods = vec![method];
        let run = |progress: &Progress| pipeline.run(&source, &settings, progress).map(drop);
        trials.extend(interrupt(method.name(), waits(16), run)?);
    }
    report("mdl and density at n = 1,000,000", trials);
    Ok(())
}

fn report(work: &str, mut trials: Vec<Trial>) {
    trials.sort();
    let [median, worst] = [trials.len() / 2, trials.len() - 1].map(|place| trials[place].0);
    let n = trials.len();
    println!(
        "Of {n} cancels over {work}, the median takes {median:.1?} and the worst {worst:.1?}."
    );
}

/// Cancels `work` later and later, until it is done first. The worst trial goes to standard error.
fn interrupt(
    name: &str,
    waits: impl Iterator<Item = Duration>,
    mut work: impl FnMut(&Progress) -> Result<()>,
) -> Result<Vec<Trial>> {
    let mut trials = Vec::new();
    for wait in waits {
        let stage = Arc::new(Mutex::new("starting"));
        let seen = Arc::clone(&stage);
        let progress = Progress::new(move |now, _| *seen.lock().unwrap() = now);
        let ((done, is_done), handle) = (mpsc::channel(), progress.clone());
        let canceller = thread::spawn(move || {
            is_done.recv_timeout(wait).err()?;
            handle.cancel();
            Some((Instant::now(), *stage.lock().unwrap()))
        });
        let (outcome, returned) = (work(&progress), Instant::now());
        // After a cancel nobody is listening.
        let _ = done.send(());
        let cancel = canceller.join().expect("the canceller does not panic");
        trials.extend(cancel.map(|(moment, stage)| (returned - moment, stage)));
        if !matches!(outcome, Err(Error::Cancelled)) {
            outcome?;
            break;
        }
    }
    if let Some((worst, stage)) = trials.iter().max() {
        eprintln!("  {name}: at worst {worst:.1?}, in the stage {stage:?}");
    }
    Ok(trials)
}
