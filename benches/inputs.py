"""The generated inputs. Each is made once, and kept in BMCSCOPE_BENCH_INPUTS or under target/.

`python benches/inputs.py` makes them all beforehand. They take about 1 GB.
"""

import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import ROOT, simulate

FOLDER = Path(os.environ.get("BMCSCOPE_BENCH_INPUTS", ROOT / "target/bench-inputs"))
STAY, STEPS_A_STATE = 0.8, 25


def kept(name: str, make: Callable[[Path], object]) -> Path:
    """The `data.npy` in a folder that `make` fills. A half-made folder never gets the name."""
    if not (FOLDER / name).exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=FOLDER) as scratch:
            (folder := Path(scratch) / name).mkdir()
            make(folder / "data.npy")
            folder.rename(FOLDER / name)
    return FOLDER / name / "data.npy"


@dataclass(frozen=True)
class Walk:
    """n ln²n steps from one of the paper's ensembles, with shuffled states."""

    n: int
    name: str = "assortative"
    chain: str = f"ensemble: Assortative({STAY}), clusters: 10"

    def file(self) -> Path:
        model = f"states: {self.n}, chain: Random({self.chain}), shuffle: true, seed: 1"
        return kept(f"{self.name}-{self.n}", lambda file: simulate(model, file))


@dataclass(frozen=True)
class Planted:
    """A short walk on an assortative chain, with its true clusters in `truth.tsv`."""

    n: int
    k: int

    def __str__(self) -> str:
        return f"n = {self.n:,}, K = {self.k:,}"

    def file(self) -> Path:
        return kept(f"planted-{self.n}-{self.k}", self.write)

    def write(self, file: Path) -> None:
        chain = f"Random(ensemble: Assortative({STAY}), clusters: {self.k})"
        model = f"states: {self.n}, length: Steps({STEPS_A_STATE * self.n}), chain: {chain}"
        truth = file.with_name("truth.csv")
        simulate(f"{model}, shuffle: true, seed: 1", file, truth)
        truth.with_suffix(".tsv").write_text(truth.read_text().replace(",", "\t"))


@dataclass(frozen=True)
class Uneven:
    """The same with 100 clusters, whose states have Pareto rates of shape 2."""

    n: int

    def __str__(self) -> str:
        return f"n = {self.n:,}, K = 100, Pareto visits"

    def file(self) -> Path:
        return kept(f"uneven-{self.n}", self.write)

    def write(self, file: Path) -> None:
        random, k, length = np.random.default_rng(1), 100, STEPS_A_STATE * self.n
        jumps = np.where(random.random(length) < STAY, 0, random.integers(1, k, length))
        clusters = np.cumsum(jumps) % k
        totals = np.append(0, np.cumsum(1 + random.pareto(2, self.n)))
        edges = totals[:: self.n // k]
        places = random.uniform(edges[clusters], edges[clusters + 1])
        states = np.searchsorted(totals, places, side="right").clip(1, self.n) - 1
        np.save(file, random.permutation(self.n).astype(np.int32)[states])


WALKS = [Walk(n) for n in (1000, 10_000, 100_000)]
MILLION = Walk(1_000_000)
UNIFORM = Walk(10_000, "uniform", "ensemble: Uniform, clusters: 10, sizes: Random")
METASTABLE = Walk(100_000, "metastable", "ensemble: Assortative(0.99), clusters: 6")
MANY_CLUSTERS = [Planted(20_000, 200), Planted(100_000, 1000)]
# Ten times the states, and then ten times K.
GROWING = [Planted(10_000, 100), Planted(100_000, 100), Planted(100_000, 1000)]
UNEVEN = [Uneven(100_000), Uneven(1_000_000)]

if __name__ == "__main__":
    for walk in [*WALKS, MILLION, UNIFORM, METASTABLE]:
        print(walk.file())
    for planted in MANY_CLUSTERS + GROWING:
        print(planted.file())
    for uneven in UNEVEN:
        print(uneven.file())
