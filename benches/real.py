"""Whole processes on real data: beside igraph's Leiden, by threads, and with an export."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from harness import Measured, Table, real_data, run
from inputs import UNEVEN
from peers.work import repeated
from plan import Plan, figure

THREADS = [1, 2, 4, 8, 16]
# Those with 3,000 to 25,000 states.
SETS = [
    *(f"labelled/{name}" for name in ("fly_larva_brain", "graph_challenge_20k", "openflights")),
    *(f"labelled/{name}" for name in ("ud_english", "ud_german")),
    *(f"sequences/{name}" for name in ("assistments", "gowalla_checkins")),
]


def arguments(folder: Path) -> list[str]:
    (file,) = folder.glob("data.*")
    return [str(file), *(["--format=sequences"] if ".txt" in file.name else [])]


def fastest(*flags: str, as_json: bool = True, seconds: float = 4) -> Measured:
    runs = repeated(lambda: run(*flags, as_json=as_json), seconds=seconds)
    return min(runs, key=lambda found: found.wall_seconds)


def beside_igraph(plan: Plan) -> None:
    table = Table("data", "`mdl`", "igraph", "ratio", "one thread", "two against one")
    ratios, gains = [], []
    for folder in (folder for name in SETS if plan.has(name) for folder in real_data(name)):
        flags = [*arguments(folder), "--method=mdl"]
        one, two = (fastest(*flags, f"--threads={n}").wall_seconds for n in (1, 2))
        peer = plan.peer("igraph", Path(flags[0])).seconds
        ratios.append(peer / two)
        gains.append(one / two)
        table.row(folder.name, *map(figure, [two, peer, ratios[-1], one, gains[-1]]))
    if ratios:
        ratio, gain = (figure(geometric_mean(own)) for own in (ratios, gains))
        table.row("geometric mean", "", "", ratio, "", gain)


def threads(plan: Plan) -> None:
    """The serial share is Karp and Flatt's, from one thread and two. Amdahl's law then bounds what
    more cores could give. More threads than cores show only what cutting the work costs."""
    table = Table("work", *(f"{n}" for n in THREADS), "serial share", "at most, on 16 cores")
    for name, flags in workloads(plan):
        runs = [fastest(*flags, "--method=mdl", f"--threads={n}", seconds=2) for n in THREADS]
        if any(own.result["estimates"] != runs[0].result["estimates"] for own in runs):
            raise AssertionError(f"the result of {name} depends on the number of threads")
        seconds = [own.wall_seconds for own in runs]
        serial = min(max(2 * seconds[1] / seconds[0] - 1, 0), 1)
        table.row(name, *map(figure, seconds), f"{serial:.0%}", figure(16 / (1 + 15 * serial)))


def workloads(plan: Plan) -> Iterator[tuple[str, list[str]]]:
    for folder in real_data("sequences/assistments") if plan.has("assistments") else []:
        yield folder.name, arguments(folder)
    for folder in real_data("labelled/openflights") if plan.has("openflights") else []:
        yield folder.name, arguments(folder)
        yield f"{folder.name}, 16 resamples", [*arguments(folder), "--resample=16"]
    if plan.has(name := str(UNEVEN[0])):
        yield name, [str(UNEVEN[0].file())]


def export(plan: Plan) -> None:
    table = Table("assistments", "seconds", "MiB", "MB written")
    for folder in real_data("sequences/assistments") if plan.has("export") else []:
        with tempfile.TemporaryDirectory() as out:
            for name, flags in [("`run`", []), ("`run --out`", [f"--out={out}", "--force"])]:
                found = fastest(*arguments(folder), *flags, as_json=False)
                size = sum(file.stat().st_size for file in Path(out).iterdir())
                written = figure(size / 1e6) if size else ""
                table.row(name, figure(found.wall_seconds), figure(found.peak_mib), written)
