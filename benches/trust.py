"""Whether `mdl`'s answers can be trusted: the figures of docs/trust.md.

    python benches/trust.py [--repetitions 100] [habits] [certainty] [range] [seeds]

The data are drawn here by NumPy, and the product sees only files. `seeds` needs BMCSCOPE_DATA.
"""

import argparse
import json
import subprocess
import tempfile
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import mean
from typing import Any, TypeVar

import numpy as np
from harness import BINARY, Table, real_data
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_mutual_info_score
from walks import HABITS, Walks

Result = TypeVar("Result")

SIZES = [(100, 20), (100, 1000), (2000, 20)]
"""States, and steps for each."""
WEAK = [(100, 20, 4, 3.0), (300, 20, 5, 2.8), (300, 10, 3, 3.0)]
"""States, steps for each, groups and their affinity: block chains close to what can be found."""
BANDS = [(0.5, 0.7), (0.85, 0.95), (0.98, 0.995)]
N_RESAMPLES = 20


def mdl(file: Path, *flags: str) -> tuple[list[str], dict[str, Any]]:
    command = [str(BINARY), "run", str(file), "--method", "mdl", "--json", "--threads", "1", *flags]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return result["states"], result["estimates"]["mdl"]


def fitted(habit: str, cell: tuple[int, int, int, float], flags: list[str], index: int) -> Any:
    """The true group of each state, and the estimate."""
    states, steps, groups, affinity = cell
    random = np.random.default_rng([zlib.crc32(f"{habit} {cell}".encode()), index])
    walks = Walks(states, states * steps, groups, random, affinity)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "walks.npy")
        np.save(file, HABITS.get(habit, Walks.block_chain)(walks))
        names, estimate = mdl(file, "--format", "sequences", *flags)
    return np.array(names, int) % groups, estimate


def each(work: Callable[[int], Result], repetitions: int) -> list[Result]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, range(repetitions)))


def share(outcomes: Iterable[Any]) -> str:
    return f"{np.mean(list(outcomes)):.0%}"


def habits(repetitions: int) -> None:
    """How often the answer is right and no level is finer, with no groups and with five."""
    table = Table("states × steps", *HABITS)

    def right(habit: str, size: tuple[int, int], groups: int) -> str:
        found = each(partial(fitted, habit, (*size, groups, 8.0), []), repetitions)
        return share(own["k"] == own["levels"][-1]["k"] == groups for _, own in found)

    for size in SIZES:
        cells = (f"{right(habit, size, 1)}, {right(habit, size, 5)}" for habit in HABITS)
        table.row(f"{size[0]:,} × {size[1]:,}", *cells)


def is_right(truth: NDArray[np.int64], labels: NDArray[np.int64]) -> Any:
    """For each state, whether its cluster is matched with its group, one to one."""
    shared = np.zeros((labels.max() + 1, truth.max() + 1))
    np.add.at(shared, (labels, truth), 1)
    matched = np.full(len(shared), -1)
    clusters, groups = linear_sum_assignment(shared, maximize=True)
    matched[clusters] = groups
    return matched[labels] == truth


def certainty(repetitions: int) -> None:
    """The mean certainty in a band, and the share of those states that are right."""
    table = Table("chain", "K exact", *(f"{low} to {high}" for low, high in BANDS))
    for cell in WEAK:
        found = each(partial(fitted, "none", cell, []), repetitions)
        exact = [(truth, own) for truth, own in found if own["k"] == cell[2]]
        stated = np.concatenate([own["certainty"] for _, own in exact])
        right = np.concatenate([is_right(truth, np.array(own["labels"])) for truth, own in exact])
        bands = ((low <= stated) & (stated < high) for low, high in BANDS)
        cells = (f"{stated[band].mean():.3f}: {right[band].mean():.3f}" for band in bands)
        table.row(cell, f"{len(exact) / repetitions:.0%}", *cells)


def k_range(repetitions: int) -> None:
    table = Table("chain", "K exact", "in the range", "its mean width")
    for cell in WEAK:
        flags = ["--resample", str(N_RESAMPLES)]
        found = [own for _, own in each(partial(fitted, "none", cell, flags), repetitions)]
        ranges = [own["k_range"] for own in found]
        covered = share(low <= cell[2] <= high for low, high in ranges)
        width = f"{mean(high - low for low, high in ranges):.1f}"
        table.row(cell, share(own["k"] == cell[2] for own in found), covered, width)


def seeds(_: int) -> None:
    """K over five seeds, and the mean AMI between their partitions."""
    files = {file.stem: file for file in real_data("flights-2008.csv")}
    for folder in real_data("sequences"):
        files |= {file.parent.name: file for file in sorted(folder.glob("*/data.*"))}
    table = Table("data", "K", "AMI between seeds")
    for name, file in files.items():
        flags = ["--format", "sequences"] if ".txt" in file.name else []
        found = [mdl(file, "--seed", str(seed), *flags)[1] for seed in range(5)]
        ami = partial(adjusted_mutual_info_score, average_method="geometric")
        between = mean(ami(a["labels"], b["labels"]) for a, b in combinations(found, 2))
        table.row(name, ", ".join(str(own["k"]) for own in found), f"{between:.3f}")


PARTS = {"habits": habits, "certainty": certainty, "range": k_range, "seeds": seeds}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--repetitions", type=int, default=100)
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.repetitions)
