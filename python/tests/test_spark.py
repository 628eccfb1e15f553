"""Counting on Spark in local mode, and the SQL of the docs, against the product's own reader."""

import re
from collections import Counter
from itertools import groupby
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import bmcscope
from bmcscope.spark import count_transitions

pytestmark = pytest.mark.filterwarnings("ignore::bmcscope.Note")
DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def events(spark, log):
    """The log as a file, and as Spark reads that file in several parts."""
    log.to_csv("log.csv", index=False)
    frame = spark.read.csv(str(Path("log.csv").absolute()), header=True, inferSchema=True)
    assert frame.rdd.getNumPartitions() > 1 and dict(frame.dtypes)["event_time"] == "timestamp"
    return frame


@pytest.mark.parametrize("lag", [1, 3])
def test_ties_nulls_and_a_lag_are_counted_as_in_the_file(
    lag, events, columns, counts_of, of_counts
):
    expected = bmcscope.fit("log.csv", lag, **columns, ends="censored")
    counts = count_transitions(events, **columns, lag=lag)
    assert counts.to_dict() == counts_of(expected)
    fit = bmcscope.fit(counts)
    assert fit.states.tolist() == expected.states.tolist()
    # Only the file's odd sequences are thinned, which changes the lengths.
    found, wanted = fit.result["estimates"]["mdl"], of_counts(expected.result)["mdl"]
    assert all(found[key] == wanted[key] for key in ("k", "labels", "p", "bits_saved"))
    assert fit.score(counts) == pytest.approx(fit.score("log.csv", **columns), abs=1e-3)
    assert fit.lag == lag


@pytest.mark.parametrize(("lag", "window"), [(1, None), (2, 4)])
def test_the_window_has_the_pairs_of_a_plain_count(lag, window, spark, topical):
    log = pd.DataFrame({"page": topical}).explode("page").reset_index(names="visit")
    log.loc[::37, "page"] = None
    log.to_csv("log.csv", index_label="tick")
    frame = spark.read.csv(str(Path("log.csv").absolute()), header=True, inferSchema=True)
    columns = {"state": "page", "group": "visit", "time": "tick", "window": window}
    counts = count_transitions(frame, **columns, lag=lag)
    found = {tuple(int(counts.states[x]) for x in row[:2]): row[2] for row in counts.far_pairs}

    expected = Counter()
    for _, pages in log.page.dropna().groupby([log.visit, log.page.isna().cumsum()]):
        for phase in range(lag):
            path = [int(page) for page, _ in groupby(pages.tolist()[phase::lag])]
            for width in range(2, (window or 3) + 1):
                for start in range(len(path) - width):
                    first, *between, last = path[start : start + width + 1]
                    expected[first, last] += first not in between and last not in (first, *between)
    assert found and found == +expected
    assert bmcscope.fit(counts)._origin.portable().far_pairs.size == 3 * len(found)


def test_ties_are_noted_and_text_can_settle_them(spark):
    frame = spark.sql("SELECT * FROM VALUES ('b', 1, 'y'), ('a', 1, 'x') AS t(page, at, id)")
    with pytest.warns(bmcscope.Note, match="share one time"):
        count_transitions(frame, state="page", time="at")
    assert count_transitions(frame, state="page", time=["at", "id"]).to_dict() == {("a", "b"): 1}


def test_a_mark_is_no_case(spark):
    rows = "('a', 1, 1), ('b', 2, 1), ('c', 1, -1), ('d', 2, -1)"
    frame = spark.sql(f"SELECT * FROM VALUES {rows} AS t(page, at, user)")
    counts = count_transitions(frame, state="page", time="at", group="user")
    assert counts.to_dict() == {("a", "b"): 1}


def test_integers_stay_integers_and_bad_columns_are_refused(spark):
    frame = spark.sql(
        "SELECT * FROM VALUES (7, '2025-01-02', 1), (5, '2025-01-01', 2), (-1, '2025-01-03', NULL),"
        " (5, '2025-01-04', NULL) AS t(`a.b`, day, tick)"
    )
    counts = count_transitions(frame, state="a.b", time="day")
    assert counts.to_dict() == {(5, 7): 1} and counts.states.dtype.kind == "i"
    with pytest.raises(ValueError, match="`time` is empty.* in 2 of the rows"):
        count_transitions(frame, state="a.b", time="tick")
    with pytest.raises(ValueError, match="`group` is 'user'"):
        count_transitions(frame, state="a.b", group="user")
    with pytest.raises(TypeError, match="count_transitions"):
        bmcscope.fit(frame)


def test_the_sql_of_the_docs_counts_as_the_reader_does(spark, events, log, columns, counts_of):
    pages = "".join(page.read_text() for page in DOCS.glob("*.md"))
    (statement,) = re.findall(r"(?s)```sql\n(.*?)```", pages)
    expected = counts_of(bmcscope.fit("log.csv", **columns))
    with duckdb.connect() as database:
        database.register("events", log)
        database.execute(statement)
    assert counts_of(bmcscope.fit("edges.csv")) == expected

    events.createOrReplaceTempView("events")
    query = statement[statement.index("(") + 1 : statement.rindex(") TO")]
    spark.sql(query).write.csv(str(Path("edges").absolute()), header=True, escape='"')
    assert counts_of(bmcscope.fit(list(Path("edges").glob("*.csv")))) == expected
