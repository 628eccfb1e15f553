"""What each heuristic of `mdl` is worth: the figures with that one switched off, and with all.

    cargo build --release --features ablation
    BMCSCOPE_DATA=data python benches/ablation.py [--repetitions 40] [HEURISTIC[,HEURISTIC] ...]

benches/ablation.md has its output. A heuristic that changes no column should be deleted.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
from harness import BINARY, ROOT, Table
from labelled import Truth, ami, labelled_sets
from walks import Walks

N_SEEDS = 2


@dataclass
class Planted:
    name: str
    chain: str
    model: str = "states: 1000"
    cost: int = 1
    """It is repeated so many times less often."""
    levels: tuple[int, ...] = ()
    """If given, these must be found, and not just K."""


PLANTED = [
    Planted("low rank", "LowRank, clusters: 6, sizes: Random"),
    Planted("short", "Uniform, clusters: 6, sizes: Random", "states: 1000, length: LogPower(1)"),
    Planted("27 in 9 in 3", "Nested(3, (6, 16)), clusters: 27", "states: 1080", 2, (3, 9, 27)),
    Planted("100 fainter", "Uniform, clusters: 100", "states: 3000, length: Steps(240000)", 4),
    Planted(
        "400 small", "Assortative(0.9), clusters: 400", "states: 4000, length: Steps(100000)", 8
    ),
    Planted("100 faint", "Uniform, clusters: 100", "states: 3000, length: Steps(300000)", 4),
]


def run(without: str, *arguments: str | Path) -> Any:
    command = [BINARY, "run", *arguments, "--method", "mdl", "--json", "--threads", "1"]
    env = os.environ | {"BMCSCOPE_WITHOUT": without}
    return json.loads(subprocess.run(command, capture_output=True, check=True, env=env).stdout)


def is_exact(without: str, case: Planted, seed: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        preset = Path(folder, "case.ron")
        chain = f"chain: Random(ensemble: {case.chain})"
        preset.write_text(f"(model: ({case.model}, {chain}, seed: {seed}))")
        result = run(without, "--preset", preset)
    mdl = result["estimates"]["mdl"]
    levels = tuple(level["k"] for level in mdl["levels"])
    return levels == case.levels if case.levels else bool(mdl["k"] == result["true_k"])


def is_five(without: str, seed: int) -> bool:
    """On the hardest of the walks with habits."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "walks.npy")
        np.save(file, Walks(100, 2000, 5, np.random.default_rng(seed), 8.0).favourites())
        return bool(run(without, file, "--format", "sequences")["estimates"]["mdl"]["k"] == 5)


def on_file(without: str, file: Path) -> tuple[float, float]:
    """The mean AMI with its labels, and between seeds."""
    flags = ["--format", "sequences" if ".txt" in file.name else "edges"]
    results = [run(without, file, *flags, "--seed", str(seed)) for seed in range(N_SEEDS)]
    found, truth = [result["estimates"]["mdl"] for result in results], Truth(file)
    pairs = combinations((tuple(own["labels"]) for own in found), 2)
    with_labels = mean(truth.score(results[0]["states"], own).ami for own in found)
    return with_labels, mean(ami(*pair) for pair in pairs)


def row(without: str, groups: dict[str, list[Path]], repetitions: int) -> list[str]:
    cells = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        scores = [list(pool.map(partial(on_file, without), files)) for files in groups.values()]
        cells += [f"{mean(own[0] for own in group):.3f}" for group in scores]
        cells += [f"{mean(own[1] for group in scores for own in group):.3f}"] if scores else []
        favourites = pool.map(partial(is_five, without), range(repetitions))
        cells.append(f"{mean(favourites):.0%}")
        for case in PLANTED:
            seeds = range(max(1, repetitions // case.cost))
            runs = [pool.submit(is_exact, without, case, seed) for seed in seeds]
            cells.append(f"{mean(own.result() for own in runs):.0%}")
    return cells


def heuristics() -> list[str]:
    source = (ROOT / "src/estimate/mdl/parameters.rs").read_text(encoding="utf-8")
    return re.findall(r"^    (\w+),$", source, re.MULTILINE)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="HEURISTIC", help=", ".join(heuristics()))
    parser.add_argument("--repetitions", type=int, default=40)
    given = parser.parse_args()
    real = labelled_sets()
    heads = [*real, "between seeds"] if real else []
    table = Table("without", *heads, "favourites", *(case.name for case in PLANTED))
    table.row("nothing", *row("", real, given.repetitions))
    for name in given.names or heuristics():
        table.row(name, *row(name, real, given.repetitions))
    table.row("all", *row(",".join(heuristics()), real, given.repetitions))
