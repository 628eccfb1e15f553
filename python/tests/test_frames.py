"""A frame is read as its file is."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import bmcscope

pytestmark = pytest.mark.filterwarnings("ignore::bmcscope.Note")


def random_log(random):
    """With its own kind of time, of id and of order, and perhaps marks, gaps and a lifecycle."""
    n_rows = int(random.choice([60, 2500]))
    cases = random.integers(n_rows // 8, size=n_rows)
    ticks = random.integers(n_rows * int(random.choice([1, 50])) // 20, size=n_rows)
    start = pd.Timestamp("2025-03-29 20:00", tz=random.choice([None, "Europe/Oslo"]))
    unit = str(random.choice(["ns", "s", "min"]))
    times = [ticks, ticks / 4, start + pd.to_timedelta(ticks, unit)][kind := random.integers(3)]
    ids = [cases - 1, np.where(cases == 0, "NA", np.char.add("u", cases.astype(str)))]
    log = pd.DataFrame({"who": ids[random.integers(2)], "at": times})
    log["what"] = pd.Series(random.choice([*"abcdef", None], n_rows))
    log["arm"] = random.choice(["x", "y"], n_rows, p=[0.8, 0.2])
    if random.random() < 0.4:
        log["lifecycle:transition"] = random.choice(["start", "complete"], n_rows)
    if random.random() < 0.6:
        log = log.sort_values("at", ascending=bool(random.integers(2)), kind="stable")
    more = [{}, {"where": "arm=x"}, {"session_gap": f"9{unit}" if kind == 2 else 9}]
    return log, {"state": "what", "group": "who", "time": "at"} | more[random.integers(3)]


@pytest.mark.parametrize("seed", range(40))
def test_a_frame_its_csv_and_its_parquet_agree(seed, counts_of):
    log, options = random_log(np.random.default_rng(seed))
    log.to_csv("log.csv", index=False)
    log.to_parquet("log.parquet", index=False)
    forms = (log, pl.from_pandas(log), "log.csv", "log.parquet")
    first, *others = (counts_of(bmcscope.fit(it, clusters=1, **options)) for it in forms)
    assert first and others == [first] * 3


def test_nanoseconds_starts_and_marks_are_read_as_by_hand(counts_of):
    log = pd.DataFrame(
        {
            "who": ["u", "u", "u", "u", "NA", "NA"],
            "at": pd.Timestamp("2025-01-01") + pd.to_timedelta([3, 2, 1, 0, 0, 1], "ns"),
            "what": list("bbaacd"),
            "lifecycle": ["complete", "start", "complete", "start", "complete", "complete"],
        }
    )
    for frame in (log, log.astype(object), log.astype({"at": str}), pl.from_pandas(log)):
        fit = bmcscope.fit(frame, state="what", group="who", time="at")
        assert counts_of(fit) == {("a", "b"): 1} and fit.states.tolist() == ["a", "b"]
        assert len(fit.transform(frame)) == 6


@pytest.mark.parametrize(
    "times",
    [
        pd.to_timedelta([90, 0, 10], "min"),
        pd.Series(pd.to_timedelta([90, 0, 10], "min")).astype(object),
        pd.PeriodIndex(["2025-01-01 01:30", "2025-01-01 00:00", "2025-01-01 00:10"], freq="min"),
        pd.to_datetime(["01:30", "00:00", "00:10"], format="%H:%M").time,
    ],
)
def test_other_kinds_of_time_order_and_cut(times, counts_of):
    log = pd.DataFrame({"what": list("cab"), "at": times})
    fit = bmcscope.fit(log, state="what", time="at", session_gap=np.timedelta64(30, "m"))
    assert counts_of(fit) == {("a", "b"): 1}


def test_categories_order_and_rows_last(counts_of):
    stage = pd.Categorical(["late", "early"], ["late", "early"], ordered=True)
    log = pd.DataFrame({"what": list("ab"), "stage": stage, "n": [2, 1]})
    fit = bmcscope.fit(log, state="what", time="stage", duration_column="n")
    assert counts_of(fit) == {("a", "a"): 1, ("a", "b"): 1}


@pytest.mark.parametrize("states", [["view", "refund", "cart"], [5, 1, 3], [2.0, -1.0, 1.0]])
def test_a_condition_meets_the_states_and_not_their_codes(states, counts_of):
    first, dropped, last = states
    a, b = (str(it).removesuffix(".0") for it in (first, last))
    log = pd.DataFrame({"who": list("uuuvv"), "what": [first, dropped, last, last, first]})
    for frame in (log, pl.from_pandas(log)):
        fit = bmcscope.fit(frame, state="what", group="who", where=f"what!={dropped}")
        assert counts_of(fit) == {(a, b): 1, (b, a): 1}
    log = pd.DataFrame({"who": list("uuuvv"), "what": [last, first, dropped, first, last]})
    fit = bmcscope.fit(log, state="what", group="who", cases_where=f"what={dropped}")
    assert counts_of(fit).get((b, a)) == 1 and (a, b) not in counts_of(fit)


@pytest.mark.parametrize("condition", ["vip!=True", "day!=2024-03-01", "price!=9.90"])
def test_a_condition_means_the_same_in_every_container(condition, counts_of):
    log = pd.DataFrame({"what": list("abc"), "vip": [False, True, False], "price": [1, 9.9, 1]})
    log["day"] = pd.to_datetime(["2024-02-29", "2024-03-01", "2024-03-02"])
    log.to_csv("log.csv", index=False)
    log.to_parquet("log.parquet", index=False)
    log.to_json("log.jsonl", orient="records", lines=True, date_format="iso")
    for form in (log, pl.from_pandas(log), "log.csv", "log.parquet", "log.jsonl"):
        fit = bmcscope.fit(form, state="what", group=[], time=[], where=condition)
        assert counts_of(fit) == {("a", "c"): 1}


def test_a_condition_that_drops_nothing_is_noted():
    log = pd.DataFrame({"what": list("abab")})
    with pytest.warns(bmcscope.Note, match='drops no row .* such as "a", "b"'):
        bmcscope.fit(log, state="what", where="what!=c")
