"""Times the reading of integer text beside NumPy and pandas, and measures its peak memory.

    cargo build --release && python benches/reading.py

bmcscope is timed as a whole process on one thread, counting and clustering included. The peers
are timed on parsing alone.
"""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from harness import best_seconds, run

N_STATES = 1000
BLOCK = 10**6


def write_steps(path: Path, n_steps: int) -> None:
    """Uniform steps are the hardest case: every pair of states occurs, in no pattern."""
    random = np.random.default_rng(1)
    lines = np.array([f"{state}\n" for state in range(N_STATES)], dtype="S")
    with path.open("wb") as file:
        for _ in range(n_steps // BLOCK):
            padded = lines[random.integers(N_STATES, size=BLOCK)].tobytes()
            file.write(padded.replace(b"\0", b""))


def run_bmcscope(path: Path) -> float:
    """Returns the peak memory in MiB."""
    return run(path, "--method", "density", "--threads", "1").peak_mib


READERS: dict[str, Callable[[Path], object]] = {
    "bmcscope run": run_bmcscope,
    "pandas.read_csv": lambda path: pd.read_csv(path, header=None, dtype=np.int32),
    "numpy.loadtxt": lambda path: np.loadtxt(path, dtype=np.int32),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    print("| steps | reader | seconds | MB/s | peak MiB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "steps.txt"
        for n_steps in (10**7, 10**8):
            write_steps(path, n_steps)
            for name, read in READERS.items():
                seconds = best_seconds(partial(read, path), repeats)
                speed = path.stat().st_size / 1e6 / seconds
                peak = f"{run_bmcscope(path):.1f}" if read is run_bmcscope else ""
                print(f"| {n_steps:,} | {name} | {seconds:.2f} | {speed:.0f} | {peak} |")


if __name__ == "__main__":
    main()
