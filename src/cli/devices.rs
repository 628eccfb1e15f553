//! `bmcscope devices`: which back ends work here, why the others do not, and how fast they are.

use std::io::{self, Write};
use std::sync::Arc;

use color_eyre::Result;

use crate::Progress;
use crate::backend::cpu::Cpu;
use crate::backend::cuda::{Benchmark, Driver};
use crate::backend::{Backend, min_gpu_entries};
use crate::limits::MAX_STATES;
use crate::text::{counted, printable, rounded};

#[derive(clap::Args)]
pub struct Devices {
    /// Time each heavy operation on the CPU, and on the GPU if one works
    #[arg(long)]
    bench: bool,

    /// The size of the benchmark's problem
    #[arg(long, value_name = "N", default_value_t = 100_000, requires = "bench",
          value_parser = clap::value_parser!(u32).range(1..=MAX_STATES as i64))]
    states: u32,
}

impl Devices {
    pub fn run(self) -> Result<()> {
        let least = counted(min_gpu_entries()? as u64, "distinct transition");
        let threads = counted(rayon::current_num_threads() as u64, "thread");
        writeln!(io::stdout(), "cpu   works: {threads}")?;
        let gpu = list_gpus()?;
        match gpu {
            Some(_) => writeln!(io::stdout(), "auto  takes cuda from {least} on")?,
            None => writeln!(io::stdout(), "auto  takes cpu")?,
        }
        if self.bench {
            bench(self.states as usize, gpu.as_deref())?;
        }
        Ok(())
    }
}

/// Checks every device, and returns the one that a run would get.
fn list_gpus() -> Result<Option<Arc<dyn Backend>>> {
    let driver = match Driver::load() {
        Ok(driver) => driver,
        Err(reason) => {
            writeln!(io::stdout(), "cuda  does not work: {reason}")?;
            return Ok(None);
        }
    };
    let (mut first, version) = (None, driver.version);
    for device in &driver.devices {
        match device.open() {
            Ok(gpu) => {
                writeln!(io::stdout(), "cuda  works: it passed the self-check")?;
                first.get_or_insert(gpu);
            }
            Err(reason) => writeln!(io::stdout(), "cuda  does not work: {reason}")?,
        }
        writeln!(
            io::stdout(),
            "      {}, {} GiB, compute capability {}, CUDA {version}",
            printable(&device.name),
            rounded(device.memory_bytes as f64 / f64::from(1 << 30)),
            device.capability,
        )?;
    }
    Ok(first)
}

fn bench(n_states: usize, gpu: Option<&dyn Backend>) -> Result<()> {
    let progress = Progress::default();
    let benchmark = Benchmark::new(n_states, &progress)?;
    writeln!(io::stdout(), "\n{}", benchmark.describe())?;
    let on_cpu = benchmark.run(&Cpu::new(), &progress)?;
    let on_gpu = gpu.map(|gpu| benchmark.run(gpu, &progress)).transpose()?;

    let heads = ["cpu ms", "cuda ms", "cpu / cuda"].map(String::from);
    write_row("", &heads[..if gpu.is_some() { 3 } else { 1 }])?;
    for (row, (operation, cpu)) in on_cpu.iter().enumerate() {
        let mut numbers = vec![1e3 * cpu.as_secs_f64()];
        if let Some(on_gpu) = &on_gpu {
            let gpu = on_gpu[row].1;
            numbers.extend([1e3 * gpu.as_secs_f64(), cpu.div_duration_f64(gpu)]);
        }
        write_row(operation, &Vec::from_iter(numbers.into_iter().map(rounded)))?;
    }
    Ok(())
}

fn write_row(label: &str, cells: &[String]) -> io::Result<()> {
    let cells: String = cells.iter().map(|cell| format!("{cell:>12}")).collect();
    writeln!(io::stdout(), "{label:<22}{cells}")
}
