"""What the benchmark scripts share: running the product, simulating inputs and printing tables."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("BMCSCOPE", ROOT / "target/release/bmcscope"))
DATA = Path(os.environ.get("BMCSCOPE_DATA", ROOT.parent / "shared/data"))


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


def measure(command: Sequence[str | Path]) -> Measured:
    # A child's peak memory starts from that of its parent, so the small GNU time starts it.
    started = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "--format", "%M", *command], capture_output=True, check=False
    )
    wall_seconds = time.perf_counter() - started
    if done.returncode != 0:
        raise RuntimeError(f"{command} failed: {done.stderr.decode()}")
    peak_kib = int(done.stderr.splitlines()[-1])
    return Measured(json.loads(done.stdout), wall_seconds, peak_kib / 1024)


def run(*arguments: str | Path) -> Measured:
    """`bmcscope run` on the CPU."""
    return measure([BINARY, "run", "--json", "--timings", "--backend", "cpu", *arguments])


def fastest(repeats: int, *arguments: str | Path) -> Measured:
    """The fastest of several runs."""
    return min((run(*arguments) for _ in range(repeats)), key=lambda found: found.seconds)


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


def print_row(*cells: object) -> None:
    """One row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
