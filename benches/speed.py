"""Runs bmcscope and its peers on the same files, and prints the tables of docs/performance.md.

    cargo build --release && python benches/speed.py [PART ...] [--rows REGEX] [--limit S]

The parts are density, igraph, threads, export, mdl, growth, lags, cancel, explorer and kernels; by
default all of them run.
Each run's stages and memory go to standard error. BMCSCOPE_DATA names the folder of real data, and
GRAPH_TOOL_PYTHON a Python that has graph-tool.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import labelled
import lags
import real
import roofline
from harness import ROOT, Measured, Table, real_data
from inputs import GROWING, MILLION, UNEVEN, UNIFORM, WALKS
from plan import Outcome, Plan, figure, ours, seconds_of, times_as_fast


def k_of(found: Measured) -> int:
    (estimate,) = found.result["estimates"].values()
    return int(estimate["k"])


def best_scipy(plan: Plan, file: Path, k_spec: int) -> Outcome:
    """Each stage by the faster of its two ways."""
    # In hundreds of dimensions a k-d tree is hopeless.
    balls = "tree" if k_spec < 50 else "blas"
    ways = [["--solver=propack", "--balls=blas"], ["--solver=arpack", f"--balls={balls}"]]
    outcomes = [plan.peer("density", file, f"--k-spec={k_spec}", *way) for way in ways]
    finished = [outcome for outcome in outcomes if isinstance(outcome, Measured)]
    if not finished:
        return outcomes[0]
    stages = finished[0].result["seconds"]
    stages["total"] = sum(
        min(way.result["seconds"][stage] for way in finished)
        for stage in stages
        if stage != "total"
    )
    return finished[0]


def density(plan: Plan) -> None:
    table = Table("work", "seconds", "the peer's", "ratio")

    def compare(name: str, method: str, file: Callable[[], Path]) -> None:
        if not plan.has(name := f"`{method}`, {name}"):
            return
        mine = ours(file(), method)
        k_spec = mine.result["k_spec"]
        if method == "density":
            theirs = best_scipy(plan, file(), k_spec)
        else:
            theirs = plan.peer(method, file(), f"--k-spec={k_spec}")
        if isinstance(theirs, Measured) and theirs.result["k"] != k_of(mine):
            name += f" (K = {k_of(mine)}, but the peer's is {theirs.result['k']})"
        table.row(
            name, figure(mine.seconds), seconds_of(theirs), times_as_fast(mine.seconds, theirs)
        )

    for walk in WALKS:
        compare(f"n = {walk.n:,}", "density", walk.file)
    compare("uniform ensemble", "density", UNIFORM.file)
    for english in real_data("english-sentences.txt"):
        compare("English", "density", partial(Path, english))
    compare(f"n = {WALKS[1].n:,}", "hdbscan", WALKS[1].file)


def growth(plan: Plan) -> None:
    table = Table("work", "K found", "seconds", "MiB", "times the row above")
    million = f"n = {MILLION.n:,}"
    groups = [
        [(f"`mdl`, {case}", "mdl", case.file) for case in GROWING],
        [(f"`mdl`, {case}", "mdl", case.file) for case in UNEVEN],
        [(f"`{method}`, {million}", method, MILLION.file) for method in ("density", "mdl")],
    ]
    for group in groups:
        above: Measured | None = None
        for name, method, file in group:
            found = ours(file(), method) if plan.has(name) else None
            if found:
                costs = [found.seconds, found.peak_mib]
                ratios = [costs[0] / above.seconds, costs[1] / above.peak_mib] if above else []
                table.row(name, k_of(found), *map(figure, costs), ", ".join(map(figure, ratios)))
            above = found


def cargo_bench(name: str, plan: Plan) -> None:
    """These have no rows to choose from."""
    if plan.has(name):
        print(flush=True)
        subprocess.run(["cargo", "bench", "--quiet", "--bench", name], cwd=ROOT, check=True)


PARTS: dict[str, Callable[[Plan], None]] = {
    "density": density,
    "igraph": real.beside_igraph,
    "threads": real.threads,
    "export": real.export,
    "mdl": labelled.main,
    "growth": growth,
    "lags": lags.main,
    "cancel": partial(cargo_bench, "cancel"),
    "explorer": partial(cargo_bench, "latency"),
    "kernels": roofline.main,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    Plan.add_flags(parser)
    flags = parser.parse_args()
    if not set(flags.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    for part in flags.parts or PARTS:
        started = time.perf_counter()
        PARTS[part](Plan.of(flags))
        print(f"  {part} took {time.perf_counter() - started:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
