"""What the benchmark scripts share: running the product, simulating inputs and printing tables."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("BMCSCOPE", ROOT / "target/release/bmcscope"))


@dataclass
class Measured:
    """A command's JSON output, with the time and memory of its whole process."""

    result: dict[str, Any]
    wall_seconds: float
    peak_mib: float

    @property
    def seconds(self) -> float:
        """The time that the command reports itself, which leaves out its start."""
        return float(self.result["seconds"]["total"])


def real_data(name: str) -> list[Path]:
    """A file or folder of BMCSCOPE_DATA, or none and a word that it was skipped."""
    folder = os.environ.get("BMCSCOPE_DATA")
    if folder and (Path(folder) / name).exists():
        return [Path(folder) / name]
    print(f"skipped: {name}, which BMCSCOPE_DATA does not have", file=sys.stderr)
    return []


def measure(
    command: Sequence[str | Path], folder: Path | None = None, as_json: bool = True
) -> Measured:
    # A child's peak memory starts from that of its parent, so the small GNU time starts it.
    started = time.perf_counter()
    try:
        done = subprocess.run(
            ["/usr/bin/time", "--format", "%M", *command],
            cwd=folder,
            capture_output=True,
            check=True,
        )
    except subprocess.CalledProcessError as failure:
        failure.add_note(failure.stderr.decode())
        raise
    wall_seconds = time.perf_counter() - started
    peak_kib = int(done.stderr.splitlines()[-1])
    return Measured(json.loads(done.stdout) if as_json else {}, wall_seconds, peak_kib / 1024)


def run(*arguments: str | Path, as_json: bool = True) -> Measured:
    """`bmcscope run` on the CPU."""
    flags = ["--json", "--timings"] if as_json else []
    return measure([BINARY, "run", *flags, "--backend", "cpu", *arguments], as_json=as_json)


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def simulate(model: str, trajectory: Path, truth: Path | None = None) -> Path:
    """Writes the trajectory of a model that is given as the fields of a preset's `model`."""
    preset = trajectory.with_suffix(".ron")
    preset.write_text(f"(model: ({model}))")
    command: list[str | Path] = [BINARY, "simulate", "--force", "--preset", preset]
    command += ["--out", trajectory, *(["--truth", str(truth)] if truth else [])]
    subprocess.run(command, check=True, capture_output=True)
    return trajectory


class Table:
    """A Markdown table that is printed as it grows. Without a row it prints nothing."""

    def __init__(self, *heads: str) -> None:
        self.heads = heads

    def row(self, *cells: object) -> None:
        if heads := self.heads:
            self.heads = ()
            print(f"\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}")
        print("|", " | ".join(map(str, cells)), "|", flush=True)
