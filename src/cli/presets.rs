//! `bmcscope presets`: what there is to open.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use color_eyre::Result;

use crate::preset::{self, Preset};
use crate::text::printable;

#[derive(Args)]
#[command(
    after_help = "Example:\n  bmcscope presets easy > mine.ron    start a preset of your own"
)]
pub struct Presets {
    /// The preset to print
    name: Option<PathBuf>,
}

impl Presets {
    pub fn run(self) -> Result<()> {
        let mut output = io::stdout().lock();
        if let Some(name) = &self.name {
            let text = match name.to_str().and_then(preset::built_in_text) {
                Some(text) => text.to_owned(),
                None => Preset::load(name)?.to_ron()?,
            };
            return Ok(output.write_all(text.as_bytes())?);
        }
        for listed in preset::list() {
            let owner = if listed.is_built_in { "" } else { "(yours) " };
            writeln!(
                output,
                "{:<11} {owner}{}",
                printable(&listed.name),
                printable(&listed.description)
            )?;
        }
        Ok(())
    }
}
