"""Counting on Spark, for a log that is too large for one machine. It needs `bmcscope[spark]`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ._counts import Counts
from ._frames import as_list, place_of
from ._options import positive
from ._reporting import warn
from ._states import Gaps, objects

__all__ = ["count_transitions"]

# As in the engine.
_DEFAULT_WINDOW, _DEFAULT_MAX_STEPS, _MAX_WINDOW = 3, 2_000_000, 32
_NO_CASE = (
    "NA",
    "N/A",
    "NaN",
    "nan",
    "<NA>",
    "#N/A",
    "NULL",
    "null",
    "None",
    "(not set)",
    "-1",
    "-1.0",
)


def count_transitions(
    df: Any,
    *,
    state: str,
    group: str | Sequence[str] | None = None,
    time: str | Sequence[str] | None = None,
    lag: int = 1,
    window: int | None = None,
) -> Counts:
    """Counts the transitions of an event log on the cluster. Only the distinct ones are collected.

    The counts are those that `bmcscope.fit` finds in the same rows. A null state is a gap that no
    transition spans, and rows whose group is null or a mark such as NA or -1 are skipped.

    Args:
        df: A Spark frame with a row for each event.
        state: The column that holds the state.
        group: The columns that say which sequence a row is in. With none, all rows are one
            sequence, which Spark sorts on a single executor.
        time: The columns that order the rows. Spark keeps no order among rows at the same time, so
            a note says if there are any. A further column, such as an event's id, settles them.
        lag: How many steps apart the two states of a transition are.
        window: As for `fit`: pairs that are up to so many lags apart are counted too, for `mdl`.
    """
    try:
        from pyspark.sql import Window
        from pyspark.sql import functions as sql
    except ImportError as cause:
        raise ImportError("counting on Spark needs pyspark: pip install bmcscope[spark]") from cause
    if not hasattr(df, "sparkSession"):
        raise TypeError(f"`df` is of type {type(df).__name__}, but must be a Spark frame")
    lag = positive("lag", lag)
    if window is not None and positive("window", window) > _MAX_WINDOW:
        raise ValueError(f"`window` is {window}, but must be from 1 to {_MAX_WINDOW}")
    events, groups, times = _events(df, state, as_list(group), as_list(time))

    in_order = Window.partitionBy(*groups).orderBy(*times, "row")
    so_far = in_order.rowsBetween(Window.unboundedPreceding, Window.currentRow)
    if times:
        ties = events.groupBy(*groups, *times).agg(sql.countDistinct("state").alias("n"))
        if n_ties := ties.where("n > 1").count():
            advice = "add a column that settles their order to `time`"
            warn([f"in {n_ties} places, different states share one time: {advice}"])
    else:
        warn(["with no `time`, rows are in the order of Spark's partitions, not of the files"])
    events = events.withColumn("gaps", sql.sum(sql.isnull("state").cast("long")).over(so_far))
    spans_no_gap = sql.lead("gaps", lag).over(in_order) == sql.col("gaps")
    target = sql.when(spans_no_gap, sql.lead("state", lag).over(in_order))
    # A state that leads nowhere keeps a row with no target, because it is a state all the same.
    steps = events.select("state", target.alias("target")).where(sql.col("state").isNotNull())
    rows = steps.groupBy("state", "target").count().collect()
    sources, targets = (objects(row[place] for row in rows) for place in (0, 1))
    counts = np.array([row[2] for row in rows], np.uint64)
    adjacent = Counts._of_edges(sources, targets, counts, Gaps(missing=[]), lag)
    window = window or (_DEFAULT_WINDOW if counts.sum() <= _DEFAULT_MAX_STEPS else 1)
    if window == 1:
        return adjacent
    place = {state: index for index, state in enumerate(adjacent.states.tolist())}
    far_pairs = _far_pairs(events, [*groups, "gaps"], [*times, "row"], lag, window)
    entries = [(place[first], place[last], count) for first, last, count in far_pairs]
    return replace(adjacent, far_pairs=np.array(entries, np.uint64).reshape(-1, 3))


def _far_pairs(events: Any, stretch: list[str], order: list[str], lag: int, window: int) -> Any:
    """Each two states that are 2 to `window` jumps apart with neither in between, and how often."""
    from pyspark.sql import Window
    from pyspark.sql import functions as sql

    state = sql.col("state")
    phase = sql.row_number().over(Window.partitionBy(*stretch).orderBy(*order)) % lag
    path = Window.partitionBy(*stretch, "phase").orderBy(*order)
    steps = events.where(state.isNotNull()).withColumn("phase", phase)
    steps = steps.withColumn("is_repeat", state.eqNullSafe(sql.lag(state).over(path)))
    earlier = sql.array(*(sql.lag(state, back).over(path) for back in range(1, window + 1)))
    jumps = steps.where(~sql.col("is_repeat")).select(state, earlier.alias("earlier"))
    pairs = jumps.select(state, "earlier", sql.posexplode("earlier").alias("back", "first"))
    # A position counts from 1, and is 0 for a value that is absent.
    is_far = """back > 0 AND array_position(earlier, first) = back + 1
        AND array_position(earlier, state) NOT BETWEEN 1 AND back + 1"""
    return pairs.where(is_far).groupBy("first", "state").count().collect()


def _events(
    df: Any, state: str, group: list[Any], time: list[Any]
) -> tuple[Any, list[str], list[str]]:
    """The rows that are events, with null for every gap, and their group and time columns."""
    from pyspark.sql import functions as sql

    # Plain names, since Spark takes a dot in one for the field of a struct.
    plain = df.toDF(*(f"c{place}" for place in range(len(df.columns))))
    kinds = dict(plain.dtypes)

    def place(argument: str, name: Any) -> str:
        return f"c{place_of(df, argument, name)}"

    def value(name: str) -> Any:
        column = sql.col(name)
        if kinds[name] in ("float", "double"):
            return sql.when(~sql.isnan(column), column)
        return sql.when(column != "", column) if kinds[name] == "string" else column

    def moment(name: str) -> Any:
        return (
            sql.expr(f"try_cast({name} AS timestamp)") if kinds[name] == "string" else value(name)
        )

    def case(name: str) -> Any:
        return sql.when(~value(name).cast("string").isin(*_NO_CASE), value(name))

    own = place("state", state)
    groups = {f"group{i}": case(place("group", name)) for i, name in enumerate(group)}
    # After the first, text is a tie-breaker that sorts as it is.
    times = {
        f"time{i}": (value if i else moment)(place("time", name)) for i, name in enumerate(time)
    }
    columns = {"state": value(own), "row": sql.monotonically_increasing_id(), **groups, **times}
    events = plain.select(*(column.alias(name) for name, column in columns.items()))

    is_grouped, is_timed = sql.lit(not groups), sql.lit(True)
    for name in groups:
        is_grouped |= sql.col(name).isNotNull()
    for name in times:
        is_timed &= sql.col(name).isNotNull()
    n_ungrouped, n_untimed, lowest = events.agg(
        sql.count(sql.when(~is_grouped, 1)),
        sql.count(sql.when(is_grouped & ~is_timed, sql.col("state"))),
        sql.min("state"),
    ).first()
    if n_untimed:
        raise ValueError(
            f"`time` is empty, or is text that is not a timestamp, in {n_untimed} of the rows, "
            "so they have no place in their sequences"
        )
    if n_ungrouped:
        cause = "an empty `group`, or a mark such as NA or -1 in it, belongs to no sequence"
        warn([f"{n_ungrouped} rows were left out: {cause}"])
    if lowest == -1:
        events = events.withColumn("state", sql.when(sql.col("state") != -1, sql.col("state")))
    return events.where(is_grouped & is_timed), list(groups), list(times)
