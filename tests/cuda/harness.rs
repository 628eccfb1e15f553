//! Runs the binary against the stand-in driver, and reads what happened.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;
use tempfile::NamedTempFile;

const BINARY: &str = env!("CARGO_BIN_EXE_bmcscope");

/// A problem that is small, and yet takes the sparse solver.
pub const SMALL: &str = "--preset easy --states 701";
/// Makes `auto` want the GPU for any problem.
pub const EAGER: (&str, &str) = ("BMCSCOPE_CUDA_MIN_ENTRIES", "0");

static STAND_IN: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("stand-in");
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cuda/driver/build");
    let status = Command::new(script).arg(&folder).status().unwrap();
    assert!(status.success(), "the stand-in driver did not build");
    folder
});

/// One run of the binary, not yet started.
pub struct Trial(Command);

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    /// What the stand-in was asked to do, a line for each call of note.
    pub log: String,
}

impl Trial {
    /// `arguments` are separated by spaces. The driver is the machine's own, if it has one.
    pub fn new(arguments: &str) -> Self {
        Self::of(Command::new(BINARY), arguments)
    }

    pub fn under_valgrind(arguments: &str) -> Self {
        let mut command = Command::new("valgrind");
        command.args(["--quiet", "--error-exitcode=99", BINARY]);
        Self::of(command, arguments)
    }

    /// `run --json` on a back end.
    pub fn run(backend: &str, problem: &str) -> Self {
        Self::new(&format!("run --json --backend {backend} {problem}"))
    }

    fn of(mut command: Command, arguments: &str) -> Self {
        command.args(arguments.split(' ')).env_remove(EAGER.0);
        Self(command)
    }

    pub fn on_stand_in(mut self) -> Self {
        self.0.env("LD_LIBRARY_PATH", &*STAND_IN);
        self
    }

    pub fn in_folder(mut self, folder: &Path) -> Self {
        self.0.current_dir(folder);
        self
    }

    pub fn with(mut self, (variable, value): (&str, &str)) -> Self {
        self.0.env(variable, value);
        self
    }

    pub fn finish(mut self) -> Outcome {
        let log = NamedTempFile::new().unwrap();
        let output = self.0.env("STAND_IN_LOG", log.path()).output().unwrap();
        Outcome {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
            log: fs::read_to_string(log.path()).unwrap(),
        }
    }
}

impl Outcome {
    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn text(&self) -> &str {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(self.text()).unwrap()
    }

    /// The kernel of each launch, in order.
    pub fn launches(&self) -> Vec<&str> {
        let lines = self.log.lines();
        lines
            .filter_map(|line| line.strip_prefix("launch "))
            .collect()
    }
}

/// The entry points of the embedded PTX.
pub fn kernel_names() -> Vec<&'static str> {
    let entries = include_str!("../../kernels/all.ptx")
        .split(".entry ")
        .skip(1);
    let names: Vec<_> = entries
        .filter_map(|entry| entry.split('(').next())
        .collect();
    assert!(!names.is_empty());
    names
}

/// What the stand-in sees of the self-check, with which every use of the device starts.
pub fn self_check() -> &'static Outcome {
    static OUTCOME: LazyLock<Outcome> =
        LazyLock::new(|| Trial::new("devices").on_stand_in().finish());
    &OUTCOME
}
