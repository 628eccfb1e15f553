"""Every form of the same data gives the command's result, in the states' own type."""

import re
import subprocess
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import bmcscope
from bmcscope._options import SETTINGS, Fitting

pytestmark = pytest.mark.filterwarnings("ignore::bmcscope.Note")


def matrix(steps):
    return sparse.coo_array((np.ones(len(steps) - 1), (steps[:-1], steps[1:])))


FORMS = {
    "int64": lambda steps: steps,
    "uint8": lambda steps: steps.astype(np.uint8),
    "big-endian": lambda steps: steps.astype(">i2"),
    "strided": lambda steps: np.repeat(steps, 2)[::2],
    "float": lambda steps: steps.astype(np.float32),
    "column": lambda steps: steps[:, None],
    "list": lambda steps: steps.tolist(),
    "generator": iter,
    "dtrajs": lambda steps: [steps[:5001].astype(np.int32), steps[:0], steps[5000:]],
    "lists": lambda steps: [steps[:5001].tolist(), steps[5000:]],
    "pandas": pd.Series,
    "nullable": lambda steps: pd.Series(steps, dtype="Int16"),
    "categorical": lambda steps: pd.Series(pd.Categorical(steps, categories=range(50, -1, -1))),
    "polars": pl.Series,
    "frame": lambda steps: pl.DataFrame({"only": steps}),
    "coo": matrix,
    "csr": lambda steps: sparse.csr_matrix(matrix(steps)),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_integers_gives_the_commands_estimate(form, steps, command, of_counts):
    np.save("steps.npy", steps)
    expected = command("run steps.npy --method mdl --seed 3")
    fit = bmcscope.fit(FORMS[form](steps), seed=3)
    assert of_counts(fit.result) == of_counts(expected)
    assert fit.starts is None if form in ("coo", "csr") else fit.starts[fit.labels[steps[0]]] > 0
    assert fit.states.tolist() == list(range(30))
    assert fit.states.dtype.kind in ("f" if form == "float" else "iu")
    assert fit.k == 3 and np.array_equal(fit.labels, fit.labels[fit.states.astype(int) % 3])


@pytest.mark.parametrize(
    "options, flags",
    [
        ({"method": "all", "max_clusters": 4}, "--method all --max-clusters 4"),
        ({"lag": 2, "clusters": 2, "states": 32}, "--method mdl --lag 2 --clusters 2 --states 32"),
        ({"repeats": "drop", "min_count": 390}, "--method mdl --repeats drop --min-count 390"),
        ({"missing": [0, 7], "level": "finest"}, "--method mdl --missing 0,7 --level finest"),
        ({"holdout": 0.2, "threads": 1}, "--method mdl --holdout 0.2"),
        ({"tune": True}, "--tune"),
        (
            {"method": ["density"], "a": 0.8, "b": 0.2, "c": 0.7, "rank": 3, "centres": 9},
            "--method density -a 0.8 -b 0.2 -c 0.7 --rank 3 --centres 9",
        ),
        (
            {"method": "density", "balance": True, "improve": True, "backend": "cpu"},
            "--method density --balance --improve --backend cpu",
        ),
    ],
)
def test_settings_are_the_commands(options, flags, steps, command):
    np.save("steps.npy", steps)
    expected = command(f"run steps.npy {flags}")
    for data in (steps, "steps.npy", [Path("steps.npy")]):
        result = bmcscope.fit(data, **options).result
        for field in ("states", "n_transitions", "estimates", "holdout"):
            assert result.get(field) == expected.get(field)


def test_every_flag_of_run_is_an_argument(script):

    text = subprocess.run([script, "run", "--help"], capture_output=True, text=True).stdout
    flags = {it.replace("-", "_") for it in re.findall(r"(?m)^ {2,6}--?([a-z][a-z-]*)", text)}
    flags = {re.sub("^(state|group|time)_column", r"\1", it) for it in flags}
    of_output = {"json", "out", "force", "map", "timings", "h"}
    assert flags - of_output == {*Fitting.__annotations__, *SETTINGS, "lag"} - {"progress"}


def test_a_preset_gives_the_data_and_the_defaults(command):
    fit = bmcscope.fit(preset="easy", states=90, length=9000, seed=2)
    assert fit.result == command("run --preset easy --states 90 --length 9000 --seed 2")


@pytest.mark.parametrize(
    "data, expected",
    [
        (np.array([1, 2, -1, 2, 1]), {("1", "2"): 1, ("2", "1"): 1}),
        (np.array([-2, -1, -2]), {("-2", "-1"): 1, ("-1", "-2"): 1}),
        ([1, 2, -1, 2, None, 2, 1], {("1", "2"): 1, ("2", "1"): 1}),
        (np.array([-3, 2, np.nan, 2, 2]), {("-3", "2"): 1, ("2", "2"): 1}),
        (np.ma.masked_equal([1, 2, 9, 1], 9), {("1", "2"): 1}),
        (np.array([[1, 2], [3, 1], [1, 2]]), {("1", "2"): 2, ("3", "1"): 1}),
        ([np.array([2**63, 1], np.uint64)], {(str(2**63), "1"): 1}),
        (np.array([True, False, False]), {("1", "0"): 1, ("0", "0"): 1}),
        (["NA", "b", "", "b", pd.NA, "b", "b"], {("NA", "b"): 1, ("b", "b"): 1}),
        (pl.Series([2**60 + 1, 2**60, None, 2**60]), {(str(2**60 + 1), str(2**60)): 1}),
        (pd.Series([["a", "b"], ["b"]]), {("a", "b"): 1}),
    ],
)
def test_gaps_and_ends_are_counted_as_by_hand(data, expected, counts_of):
    assert counts_of(bmcscope.fit(data)) == expected


@pytest.mark.parametrize(
    "states",
    [["9", "10"], [b"a", b"b"], [False, True], [(1, "a"), (1, "b")], [5, 2**70], [1, "a"]],
)
def test_states_keep_their_type(states):
    found = bmcscope.fit([states * 9]).states.tolist()
    assert found == states and list(map(type, found)) == list(map(type, states))


def test_integer_arrays_are_not_copied(walk):
    steps = walk(2_000_000).astype(np.int32)
    steps.flags.writeable = False
    tracemalloc.start()
    for data in (steps, np.split(steps, 4), steps.reshape(4, -1), pd.Series(steps, copy=False)):
        assert bmcscope.fit(data).k == 3
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < steps.nbytes / 8


FRAMES = {
    "pandas": lambda log: log,
    "pandas categorical": lambda log: log.astype({"activity": "category", "case_id": "category"}),
    "pandas objects": lambda log: log.astype(object),
    "pandas arrow": lambda log: log.convert_dtypes(dtype_backend="pyarrow"),
    "pandas text": lambda log: log.astype({"event_time": str}),
    "polars": pl.from_pandas,
    "polars categorical": lambda log: pl.from_pandas(log).cast({"activity": pl.Categorical}),
}


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize("options", [{}, {"lag": 3}])
def test_a_frame_is_read_as_its_file_is(kind, options, log, columns, counts_of):
    log.to_csv("log.csv", index=False)
    expected = bmcscope.fit("log.csv", **columns, **options)
    with pytest.warns(bmcscope.Note, match="empty `group`"):
        fit = bmcscope.fit(FRAMES[kind](log), **columns, **options)
    assert counts_of(fit) == counts_of(expected)
    assert fit.states.tolist() == expected.states.tolist() and "leads nowhere" in fit.states
    assert fit.result["estimates"] == expected.result["estimates"]
    label = dict(zip(fit.states, fit.labels, strict=True))
    assert fit.transform(FRAMES[kind](log)).tolist() == [label.get(it, -1) for it in log.activity]


@pytest.mark.parametrize("gap", ["30m", "1h 5min", pd.Timedelta(minutes=30)])
def test_an_idle_time_ends_a_sequence(gap, counts_of):
    times = pd.to_datetime(["2025-01-01 10:00", "2025-01-01 10:30", "2025-01-01 12:00"])
    frame = pd.DataFrame({"page": list("abc"), "at": times})
    fit = bmcscope.fit(frame, state="page", time="at", session_gap=gap)
    assert counts_of(fit) == {("a", "b"): 1}


def test_edge_lists_and_dense_matrices_are_counts(counts_of):
    edges = {"x": [0, 1, 0], "y": [1, 1, 1], "n": [2, 3, 4]}
    expected = {("0", "1"): 6, ("1", "1"): 3}
    for frame in (pd.DataFrame(edges), pl.DataFrame(edges)):
        fit = bmcscope.fit(frame, from_column="x", to_column="y", count_column="n")
        assert counts_of(fit) == expected
    assert counts_of(bmcscope.fit([[0, 6], [0, 3]], format="counts")) == expected


def test_known_labels_measure_the_estimate(steps):
    for truth in (np.arange(30) % 3, {state: "abc"[state % 3] for state in range(30)}):
        assert bmcscope.fit(steps, truth=truth).result["estimates"]["mdl"]["misclassified"] == 0


def test_a_list_of_pandas_arrays_is_sequences(counts_of):
    visits = [pd.Series(list(own), dtype="str").values for own in ["abab", "bc"]]
    expected = {("a", "b"): 2, ("b", "a"): 1, ("b", "c"): 1}
    assert counts_of(bmcscope.fit(visits)) == expected
