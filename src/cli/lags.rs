//! `bmcscope lags`: the implied timescales over a range of lags, and the lag to use.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use color_eyre::Result;

use super::meter::Meter;
use super::run_flags::RunFlags;
use super::say;
use crate::Error;
use crate::dynamics::{AtLag, LagScan};
use crate::export::paragraph;
use crate::output::{Overwrite, write_file};
use crate::pipeline::Pipeline;
use crate::preset::stored_files;
use crate::setting::with_flags;
use crate::text::{grouped, rounded};

const EXAMPLES: &str = "\
Examples:
  bmcscope lags traj.npy                      lags 1, 2, 5, 10 and so on
  bmcscope lags traj.npy --lags 10,20,40,80   these lags
  bmcscope lags traj.npy --out lags.svg       also draw them
  bmcscope lags traj.npy --no-clusters --json the timescales alone, for a script";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Lags {
    /// The lags, with commas between [default: 1,2,5,10,... up to 1000, as the data's length allows]
    #[arg(long, value_name = "L", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    lags: Vec<u32>,
    /// Leave out K at each lag, which takes most of the time
    #[arg(long)]
    no_clusters: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Also draw the timescales against the lag, as an SVG figure
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Let --out replace a file
    #[arg(long, requires = "out")]
    force: bool,
    #[command(flatten)]
    flags: RunFlags,
}

impl Lags {
    pub fn run(self) -> Result<()> {
        let mut preset = self.flags.resolve()?;
        if self.no_clusters {
            // Only the search for K has a use for far pairs.
            preset.settings.window = Some(1);
        }
        let overwrite = Overwrite::new(self.force)
            .sparing(preset.source.files_read(&preset.settings))
            .sparing(self.flags.preset.iter().flat_map(|name| stored_files(name)));
        if let Some(file) = &self.out {
            overwrite.check_file(file)?;
        }
        let meter = Meter::start();
        let (source, progress) = (&preset.source, &meter.progress);
        source.keep_streams(progress)?;
        let lags: Vec<usize> = self.lags.iter().map(|&lag| lag as usize).collect();
        let mut pipeline = Pipeline::new();
        let lagged = pipeline.scan_lags(source, &preset.settings, &lags, progress)?;
        let scan = match self.no_clusters {
            true => lagged.scan,
            false => lagged.with_clusters(progress, |_| {})?,
        };
        drop(meter);

        scan.warnings.iter().for_each(|note| say("note", note));
        if let Some(file) = &self.out {
            let figure = scan.to_svg();
            write_file(file, &overwrite, |output| {
                (output.write_all(figure.as_bytes())).map_err(|cause| Error::io(file, cause))
            })?;
            say("wrote", &file.display().to_string());
        }
        let mut output = io::stdout().lock();
        if self.json {
            writeln!(output, "{}", serde_json::to_string(&scan)?)?;
        } else {
            write_table(&scan, &mut output)?;
        }
        Ok(())
    }
}

fn write_table(scan: &LagScan, output: &mut impl Write) -> io::Result<()> {
    let head = "slowest timescale and its 95% interval, and the next, in steps";
    writeln!(output, "  {:>4} {:>3} {:>6}  {head}", "lag", "K", "states")?;
    for at in &scan.lags {
        let mark = if Some(at.lag) == scan.suggested {
            '>'
        } else {
            ' '
        };
        let k = at.k.map_or("-".to_owned(), |k| k.to_string());
        let (lag, connected) = (at.lag, grouped(at.n_connected as u64));
        let line = format!(
            "{mark} {lag:>4} {k:>3} {connected:>6} {}",
            timescale_cells(at)
        );
        writeln!(output, "{}", line.trim_end())?;
    }
    let is_unresolved = |at: &AtLag| at.timescales.iter().any(|&time| time < at.lag as f64);
    if scan.lags.iter().any(is_unresolved) {
        writeln!(output, "{:19}(shorter than the lag, so not resolved)", "")?;
    }
    writeln!(
        output,
        "\n{}",
        paragraph(&with_flags(&scan.advice())).join("\n")
    )?;
    if let Some(lag) = scan.suggested {
        let lag = scan.metastable_lag.unwrap_or(lag);
        let clusters = (scan.metastable_sets).map_or(String::new(), |k| format!(" --clusters {k}"));
        writeln!(
            output,
            "next: bmcscope run with the same data and --lag {lag}{clusters}"
        )?;
    }
    Ok(())
}

fn timescale_cells(at: &AtLag) -> String {
    if at.timescales.is_empty() && at.n_connected > 1 {
        return "  none stands out from the noise".to_owned();
    }
    let cell = |&time: &f64| match rounded(time) {
        text if time < at.lag as f64 => format!("{:>9}", format!("({text})")),
        text => format!("{text:>8} "),
    };
    let mut cells = Vec::from_iter(at.timescales.iter().map(cell));
    if let Some(slowest) = at.intervals.first() {
        let range = format!("{} to {}", rounded(slowest.low), rounded(slowest.high));
        cells.insert(1, format!("{range:>16}"));
    }
    cells.concat()
}
