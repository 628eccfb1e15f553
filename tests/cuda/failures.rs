//! Whatever goes wrong with the device, `auto` gives the CPU's result and `cuda` a reason.

use std::fs;
use std::os::unix::fs::symlink;
use std::sync::LazyLock;

use serde_json::Value;
use tempfile::TempDir;

use crate::harness::{EAGER, SMALL, Trial, kernel_names, self_check};

/// `sabotage` sets up a trial so that it fails, with `reason` in the message.
#[track_caller]
fn assert_handled(sabotage: impl Fn(Trial) -> Trial, reason: &str) {
    static ON_CPU: LazyLock<Value> = LazyLock::new(|| Trial::run("cpu", SMALL).finish().json());

    let refused = sabotage(Trial::run("cuda", SMALL)).finish();
    assert_eq!((refused.code, &*refused.stdout), (Some(1), ""), "{reason}");
    assert!(refused.stderr.contains(reason), "{}", refused.stderr);

    let result = sabotage(Trial::run("auto", SMALL))
        .with(EAGER)
        .finish()
        .json();
    assert_eq!(result["backend"], "cpu");
    assert!(result["estimates"] == ON_CPU["estimates"], "{reason}");
    let warnings = result["warnings"].to_string();
    assert!(warnings.contains(reason), "{warnings}");
}

#[track_caller]
fn assert_stand_in_handled(setting: (&str, &str), reason: &str) {
    assert_handled(|trial| trial.on_stand_in().with(setting), reason);
}

/// A folder whose `libcuda.so` is only the C library, and so hides any driver of the machine.
fn no_driver() -> TempDir {
    let maps = fs::read_to_string("/proc/self/maps").unwrap();
    let mut files = maps
        .lines()
        .filter_map(|line| line.split_whitespace().nth(5));
    let other = files.find(|file| file.contains("/libc.") || file.contains("/libc-"));
    let folder = TempDir::new().unwrap();
    symlink(other.unwrap(), folder.path().join("libcuda.so")).unwrap();
    folder
}

#[test]
fn without_a_driver() {
    let (folder, reason) = (no_driver(), "no NVIDIA driver was found");
    let hidden = ("LD_LIBRARY_PATH", folder.path().to_str().unwrap());
    assert_handled(|trial| trial.with(hidden), reason);
    let report = Trial::new("devices --bench --states 200")
        .with(hidden)
        .finish();
    assert!(report.text().contains(reason) && report.text().contains("cpu ms"));
}

#[test]
fn the_machine_as_it_is_gets_a_verdict() {
    let report = Trial::new("devices").finish();
    // SAFETY: this only tries to load the system's CUDA library, as the binary does.
    let has_driver = unsafe { cudarc::driver::sys::is_culib_present() };
    assert_eq!(report.text().contains("no NVIDIA driver"), !has_driver);
}

#[test]
#[ignore = "needs g++"]
fn without_a_usable_device() {
    for (fault, reason) in [
        ("no-device", "finds no GPU"),
        ("no-kernel-module", "failed while starting"),
        ("stub", "the toolkit's stub"),
        ("old-driver", "supports CUDA 11.4, and 12.0 is needed"),
        ("old-gpu", "compute capability 6.1, and 7.5 is needed"),
        ("bad-ptx", "failed while loading the kernels"),
    ] {
        let setting = ("STAND_IN_FAULT", fault);
        assert_stand_in_handled(setting, reason);
        let report = Trial::new("devices").on_stand_in().with(setting).finish();
        assert!(report.text().contains(reason), "{}", report.stdout);
    }
}

#[test]
#[ignore = "needs g++"]
fn an_old_first_device_is_passed_over() {
    let trial = Trial::run("cuda", SMALL).on_stand_in();
    let result = trial.with(("STAND_IN_FAULT", "old-first-gpu")).finish();
    assert_eq!(result.json()["backend"], "cuda");
}

#[test]
#[ignore = "needs g++"]
fn the_self_check_notices_any_kernel_that_does_nothing() {
    for kernel in kernel_names() {
        let fault = format!("skip:{kernel}");
        assert_stand_in_handled(("STAND_IN_FAULT", &fault), "failed its self-check");
    }
}

#[test]
#[ignore = "needs g++"]
fn memory_runs_out_in_the_self_check_or_in_the_run() {
    let enough_for_the_check = ("STAND_IN_MEMORY", "900000");
    let report = Trial::new("devices")
        .on_stand_in()
        .with(enough_for_the_check);
    assert!(report.finish().text().contains("passed the self-check"));
    for setting in [("STAND_IN_MEMORY", "1000"), enough_for_the_check] {
        assert_stand_in_handled(setting, "ran out of memory");
    }
}

#[test]
#[ignore = "needs g++"]
fn a_launch_fails_in_the_self_check_or_in_the_run() {
    assert_stand_in_handled(("STAND_IN_CRASH", "1"), "self-check: the GPU failed while");

    let clean = Trial::run("cuda", SMALL).on_stand_in().finish();
    let (launches, n_checks) = (clean.launches(), self_check().launches().len());
    for (kernel, variable) in [
        ("multiply_segments", "STAND_IN_REFUSE"),
        ("combine_blocks", "STAND_IN_CRASH"),
        ("count_balls", "STAND_IN_CRASH"),
        ("nearest_centres", "STAND_IN_REFUSE"),
    ] {
        let place = launches[n_checks..].iter().position(|&name| name == kernel);
        let number = (n_checks + place.unwrap() + 1).to_string();
        assert_stand_in_handled((variable, &number), "the GPU failed while");
    }
}

#[test]
#[ignore = "needs g++"]
fn auto_loads_the_driver_for_large_problems_only() {
    let auto = || Trial::run("auto", SMALL).on_stand_in();
    let small = auto().finish();
    assert_eq!(small.json()["backend"], "cpu");
    assert_eq!(small.log, "");
    assert_eq!(auto().with(EAGER).finish().json()["backend"], "cuda");
}

#[test]
#[ignore = "needs g++"]
fn mdl_alone_sends_its_sketches_to_the_device() {
    let trial = Trial::run("cuda", &format!("{SMALL} --method mdl"));
    let outcome = trial.on_stand_in().finish();
    assert!(outcome.launches() > self_check().launches());
    assert_eq!(outcome.json()["backend"], "cuda");
}

#[test]
fn a_threshold_that_is_no_number_is_refused() {
    let outcome = Trial::run("auto", SMALL).with((EAGER.0, "many")).finish();
    assert_ne!(outcome.code, Some(0));
    assert!(outcome.stderr.contains("must be a whole number"));
}
