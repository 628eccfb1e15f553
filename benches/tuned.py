"""What auto-tune makes of `density` on the real data with labels, for docs/methods.md.

cargo build --release && python benches/tuned.py
"""

from statistics import mean

from harness import Table, real_data, run
from labelled import Score, Truth
from plan import figure
from real import arguments

WAYS = {"`--tune`": ["--tune"], "`--balance --tune`": ["--balance", "--tune"]}


def main() -> None:
    for folder in real_data("labelled") + real_data("sequences"):
        table, rows = Table("AMI (K)", *WAYS, "`mdl`", "seconds of the last"), []
        for file in sorted(folder.glob("*/data.*")):
            runs = [run(*arguments(file.parent), *flags) for flags in WAYS.values()]
            states, truth = runs[0].result["states"], Truth(file)
            found = [own.result["estimates"]["density"] for own in runs]
            found.append(runs[0].result["estimates"]["mdl"])
            scores: list[Score] = [truth.score(states, estimate) for estimate in found]
            table.row(file.parent.name, *scores, figure(runs[-1].wall_seconds))
            rows.append(scores)
        columns = zip(*rows, strict=True)
        table.row("mean", *(f"{mean(own.ami for own in column):.2f}" for column in columns), "")


if __name__ == "__main__":
    main()
