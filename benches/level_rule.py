"""The accuracy of `mdl`'s choice of level, with each set left out of the tuning of its two numbers.

cargo build --release --features ablation
BMCSCOPE_DATA=data python benches/level_rule.py
"""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import mean

from harness import BINARY, Table
from labelled import Truth, labelled_sets

RULES = list(product([0.75, 1.0, 1.5], [0.0, 0.5, 1.0]))
"""The offset to the entropy, and how much sooner small clusters merge."""


def score(file: Path, rule: tuple[float, float]) -> float:
    shape = "sequences" if ".txt" in file.name else "edges"
    command = [str(BINARY), "run", str(file), "--format", shape, "--method", "mdl", "--json"]
    env = os.environ | {"BMCSCOPE_LEVEL_RULE": json.dumps(rule)}
    result = json.loads(subprocess.run(command, capture_output=True, check=True, env=env).stdout)
    return Truth(file).score(result["states"], result["estimates"]["mdl"]).ami


if __name__ == "__main__":
    groups = labelled_sets()
    cells = list(product([file for files in groups.values() for file in files], RULES))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        scores = dict(zip(cells, pool.map(lambda cell: score(*cell), cells), strict=True))

    def left_out(file: Path) -> float:
        others = [other for files in groups.values() for other in files if other != file]
        return scores[file, max(RULES, key=lambda rule: sum(scores[it, rule] for it in others))]

    table = Table("offset, haste", *groups)
    for rule in RULES:
        table.row(rule, *(f"{mean(scores[it, rule] for it in own):.3f}" for own in groups.values()))
    table.row("each left out", *(f"{mean(map(left_out, own)):.3f}" for own in groups.values()))
