"""`mdl` beside community detection, on planted chains and on data with labels from outside.

Each folder of $BMCSCOPE_DATA/labelled, /sequences and /more-sequences holds a `data.*`, and a
`truth.tsv`. AMI is taken over the states that have a label, and a state without a cluster
counts as misplaced.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import mean
from typing import Any

from harness import Measured, Table, real_data
from inputs import MANY_CLUSTERS
from plan import Outcome, Over, Plan, figure, ours, seconds_of, times_as_fast
from sklearn.metrics import adjusted_mutual_info_score

PEERS = ["leidenalg", "igraph", "Infomap", "graph-tool"]


@dataclass
class Score:
    ami: float
    k: int

    def __str__(self) -> str:
        return f"{self.ami:.2f} ({self.k})"


@cache
def ami(known: tuple[str, ...], found: tuple[int, ...]) -> float:
    """It takes seconds at K = 1,000, where most tools find the same partition."""
    return float(adjusted_mutual_info_score(known, found, average_method="geometric"))


class Truth:
    def __init__(self, data: Path) -> None:
        lines = data.with_name("truth.tsv").read_text(encoding="utf-8").splitlines()
        self.labels = dict(line.split("\t") for line in lines[1:])

    def score(self, states: list[str], partition: dict[str, Any]) -> Score:
        found = dict(zip(states, partition["labels"], strict=True))
        # A state without a cluster gets its own, so that two do not agree by being left out.
        clusters = (state if found.get(state) is None else found[state] for state in self.labels)
        number: dict[object, int] = {}
        labels = tuple(number.setdefault(cluster, len(number)) for cluster in clusters)
        return Score(ami(tuple(self.labels.values()), labels), partition["k"])

    def scores(self, mine: Measured, peers: list[Outcome]) -> list[Score | None]:
        """Of the answer, of its best level, and of each peer that finished."""
        states, mdl = mine.result["states"], mine.result["estimates"]["mdl"]
        levels = [self.score(states, level) for level in mdl["levels"]]
        theirs = [
            None if isinstance(peer, Over) else self.score(peer.result["states"], peer.result)
            for peer in peers
        ]
        return [self.score(states, mdl), max(levels, key=lambda score: score.ami), *theirs]


def labelled_sets() -> dict[str, list[Path]]:
    """The files of the graphs and texts, and those of the sequences."""

    def files(*names: str) -> list[Path]:
        folders = (folder for name in names for folder in real_data(name))
        return [file for folder in folders for file in sorted(folder.glob("*/data.*"))]

    groups = {"labelled": files("labelled"), "sequences": files("sequences", "more-sequences")}
    return {name: own for name, own in groups.items() if own}


def main(plan: Plan) -> None:
    compare(plan, {str(case): case.file() for case in MANY_CLUSTERS if plan.has(str(case))})
    for files in labelled_sets().values():
        compare(plan, {file.parent.name: file for file in files if plan.has(file.parent.name)})


def compare(plan: Plan, files: dict[str, Path]) -> None:
    names = PEERS if plan.graph_tool_limit > 0 else PEERS[:-1]
    times, scores, n_labels = Table("data", "`mdl`", *names, "ratio to leidenalg"), {}, {}
    for name, file in files.items():
        flags = ["--format=sequences"] if ".txt" in file.name else []
        mine, peers = ours(file, "mdl", *flags), [plan.peer(peer, file) for peer in names]
        ratio = times_as_fast(mine.seconds, peers[0])
        times.row(name, figure(mine.seconds), *map(seconds_of, peers), ratio)
        truth = Truth(file)
        scores[name], n_labels[name] = truth.scores(mine, peers), len(set(truth.labels.values()))

    accuracy = Table("AMI (K)", "labels", "`mdl`", "its best level", *names)
    for name, row in scores.items():
        accuracy.row(name, n_labels[name], *(score or "stopped" for score in row))
    if scores:
        columns = zip(*scores.values(), strict=True)
        means = (f"{mean(s.ami for s in c if s):.3f}" if all(c) else "" for c in columns)
        accuracy.row("mean", "", *means)
