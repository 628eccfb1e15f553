//! `bmcscope completions` and `bmcscope man`, made from the same definitions as `--help`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use color_eyre::Result;

use super::Arguments;
use crate::Error;

#[derive(Args)]
#[command(after_help = "Example:\n  source <(bmcscope completions bash)")]
pub struct Completions {
    /// The shell to write it for
    shell: Shell,
}

#[derive(Args)]
#[command(
    after_help = "Examples:\n  bmcscope man | man -l -\n  bmcscope man --out ~/.local/share/man/man1"
)]
pub struct Man {
    /// Write the page, and one for each subcommand, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // Written to memory first, because the generator panics on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut Arguments::command(),
            env!("CARGO_PKG_NAME"),
            &mut script,
        );
        Ok(io::stdout().write_all(&script)?)
    }
}

impl Man {
    pub fn run(self) -> Result<()> {
        let Some(folder) = self.out else {
            return Ok(clap_mangen::Man::new(Arguments::command()).render(&mut io::stdout())?);
        };
        let written = std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(Arguments::command(), &folder));
        Ok(written.map_err(|cause| Error::io(folder, cause))?)
    }
}
