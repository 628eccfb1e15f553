"""Runs bmcscope and its peers on the same files, and prints time by stage, memory and ratios.

    cargo build --release && python benches/speed.py [PART ...]

The parts are density, noise, mdl, hdbscan, million and limits; by default all of them run.
graph-tool is taken from the system's Python, and the English file from BMCSCOPE_DATA.
"""

import argparse
import csv
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import limits
import numpy as np
from harness import DATA, Measured, fastest, measure, print_header, print_row, run, simulate
from sklearn.metrics import adjusted_mutual_info_score

PEERS = Path(__file__).with_name("peers.py")
SYSTEM_PYTHON = "/usr/bin/python3"
ENGLISH = DATA / "english-sentences.txt"
ASSORTATIVE = "ensemble: Assortative(0.8), clusters: 10"
FOLDER = tempfile.TemporaryDirectory()


@cache
def walk(n: int, chain: str = ASSORTATIVE, seed: int = 1) -> Path:
    """A trajectory of n ln²n steps, with its true labels beside it."""
    file = Path(tempfile.mkdtemp(dir=FOLDER.name)) / "walk.npy"
    model = f"states: {n}, chain: Random({chain}), shuffle: true, seed: {seed}"
    return simulate(model, file, file.with_suffix(".csv"))


def peer(*arguments: str | Path, python: str = sys.executable) -> Measured:
    return measure([python, PEERS, *arguments])


def best_scipy(file: Path, k_spec: int, repeats: int, try_tree: bool) -> Measured:
    """Each stage by the faster of its two ways."""
    common: list[str | Path] = ["density", file, f"--k-spec={k_spec}", f"--repeats={repeats}"]
    first = peer(*common, "--solver=propack", "--balls=blas")
    second = peer(*common, "--solver=arpack", f"--balls={'tree' if try_tree else 'blas'}")
    stages = first.result["seconds"]
    del stages["total"]
    for stage in stages:
        stages[stage] = min(stages[stage], second.result["seconds"][stage])
    stages["total"] = sum(stages.values())
    return first


def by_stage(measured: Measured) -> str:
    stages = {**measured.result["seconds"]}
    total = stages.pop("total")
    return ", ".join(f"{stage} {time:.2g}" for stage, time in stages.items() if time > total / 50)


def print_comparison_header(name: str) -> None:
    print_header(
        "work", "seconds", "MiB", f"{name}, seconds", "MiB", "ratio", "K", "stages", f"{name}'s"
    )


def print_comparison(work: str, ours: Measured, theirs: Measured) -> None:
    (estimate,) = ours.result["estimates"].values()
    print_row(
        work,
        *[
            f"{ours.seconds:.3g}",
            round(ours.peak_mib),
            f"{theirs.seconds:.3g}",
            round(theirs.peak_mib),
        ],
        f"{theirs.seconds / ours.seconds:.1f}",
        f"{estimate['k']} and {theirs.result['k']}",
        *map(by_stage, [ours, theirs]),
    )


def density() -> None:
    print_comparison_header("SciPy")
    for n, repeats in [(1000, 20), (10_000, 5), (100_000, 1)]:
        ours = fastest(repeats + 4, walk(n), "--method=density")
        theirs = best_scipy(walk(n), ours.result["k_spec"], repeats, try_tree=True)
        print_comparison(f"density, n = {n:,}", ours, theirs)
    # In turns, so that a slow spell of the machine falls on both.
    turns = [
        [run(walk(100_000), "--method=density", f"--threads={t}").seconds for t in (1, 2)]
        for _ in range(7)
    ]
    one, two = np.min(turns, axis=0)
    print(f"\nAt n = 100,000, one thread takes {one / two:.2f} times as long as two.")


def noise() -> None:
    print_comparison_header("SciPy")
    uniform = walk(10_000, "ensemble: Uniform, clusters: 10, sizes: Random")
    for name, file in [("uniform, n = 10,000", uniform), ("English", ENGLISH)]:
        ours = fastest(3, file, "--method=density")
        k_spec = ours.result["k_spec"]
        print_comparison(
            f"density, {name}, K_spec = {k_spec}", ours, best_scipy(file, k_spec, 1, try_tree=False)
        )


def ami(labels: list[int], states: list[str], truth: dict[str, str]) -> str:
    pairs = [
        (truth[state], label) for state, label in zip(states, labels, strict=True) if state in truth
    ]
    score = adjusted_mutual_info_score(*zip(*pairs, strict=True), average_method="geometric")
    return f"{score:.3f}"


def frequent_tags() -> dict[str, str]:
    """The tags of the words with at least 10 transitions in or out."""
    transitions: dict[str, int] = {}
    for words in map(str.split, ENGLISH.read_text().splitlines()):
        for word in words[1:] + words[:-1]:
            transitions[word] = transitions.get(word, 0) + 1
    rows = (line.split("\t") for line in (DATA / "english-tags.tsv").read_text().splitlines())
    return {word: tag for word, tag in rows if transitions.get(word, 0) >= 10}


def mdl() -> None:
    print_header("mdl", "seconds", "graph-tool, seconds", "ratio", "K", "AMI")
    uniform = "ensemble: Uniform, clusters: 10, sizes: Random"
    cases = [(f"assortative, seed {seed}", walk(1000, ASSORTATIVE, seed)) for seed in (1, 2, 3)]
    cases += [(f"uniform, seed {seed}", walk(1000, uniform, seed)) for seed in (1, 2, 3)]
    for name, file in [*cases, ("English", ENGLISH)]:
        if file == ENGLISH:
            truth = frequent_tags()
        else:
            truth = dict(csv.reader(file.with_suffix(".csv").read_text().splitlines()))
        # The peer keeps states that were never visited.
        unvisited = [] if file == ENGLISH else [f"--states={np.load(file).max() + 1}"]
        ours = fastest(5, file, "--method=mdl", *unvisited)
        theirs = peer("graph-tool", file, python=SYSTEM_PYTHON)
        both = [ours.result["estimates"]["mdl"], theirs.result]
        print_row(
            name,
            *[f"{ours.seconds:.3g}", f"{theirs.seconds:.3g}", round(theirs.seconds / ours.seconds)],
            " and ".join(str(found["k"]) for found in both),
            " and ".join(ami(found["labels"], ours.result["states"], truth) for found in both),
        )


def hdbscan() -> None:
    print_comparison_header("scikit-learn")
    ours = fastest(5, walk(10_000), "--method=hdbscan")
    theirs = peer("hdbscan", walk(10_000), f"--k-spec={ours.result['k_spec']}", "--repeats=5")
    print_comparison("hdbscan, n = 10,000", ours, theirs)


def million() -> None:
    print_header("work", "seconds", "times the last", "MiB", "K", "stages")
    for method in ("density", "mdl"):
        last = None
        for n, repeats in [(10_000, 9), (100_000, 3), (1_000_000, 1)]:
            ours = fastest(repeats, walk(n), f"--method={method}")
            growth = f"{ours.seconds / last:.1f}" if last else ""
            k, last = ours.result["estimates"][method]["k"], ours.seconds
            print_row(
                f"{method}, n = {n:,}",
                f"{last:.3g}",
                growth,
                round(ours.peak_mib),
                k,
                by_stage(ours),
            )


PARTS: dict[str, Callable[[], None]] = {
    "density": density,
    "noise": noise,
    "mdl": mdl,
    "hdbscan": hdbscan,
    "million": million,
    "limits": limits.main,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", type=PARTS.get)
    parts = parser.parse_args().parts or PARTS.values()
    if None in parts:
        parser.error(f"the parts are {', '.join(PARTS)}")
    with FOLDER:
        for part in parts:
            part()


if __name__ == "__main__":
    main()
