"""The columns of a pandas or a polars frame, as the engine takes them."""

import sys
from collections.abc import Hashable
from datetime import timedelta
from typing import Any

import numpy as np

from . import _native
from ._reporting import warn
from ._states import GAP, Array, Column, objects

ROLES = ("state", "group", "time", "duration_column")
"""The options that name the columns of a log."""
# The engine decides by so many rows which further columns it needs.
_SAMPLE_ROWS = 2000
_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 1000, "ns": 1}

Cells = tuple[Array, list[str] | None, int | None]
"""Numbers, with the texts that they stand for or the nanoseconds in their unit of time."""


def library_of(data: Any, kind: str) -> str | None:
    """Whose `DataFrame` or `Series` this is. A library that is not imported can have made none."""
    for name in ("pandas", "polars"):
        if isinstance(data, getattr(sys.modules.get(name), kind, ())):
            return name
    return None


def column_of(series: Any) -> Column:
    """Numbers stay where they are, if they can."""
    if library_of(series, "Series") == "pandas":
        if isinstance(series.dtype, np.dtype) and series.dtype.kind != "O":
            return Column(series.to_numpy())
        try:
            codes, symbols = series.factorize()
        except TypeError as cause:
            raise TypeError(f"`data` holds something that cannot be a state: {cause}") from None
        return Column(codes, np.asarray(symbols))
    polars, dtype = sys.modules["polars"], series.dtype
    if dtype.is_float() or (dtype.is_integer() and not series.null_count()):
        return Column(series.to_numpy())
    if dtype.is_nested() or dtype in (polars.Object, polars.Null):
        return Column(objects(series.to_list()))
    if dtype in (polars.Categorical, polars.Enum):
        series = series.cast(polars.String)
    codes = (series.rank("dense").cast(polars.Int64) - 1).fill_null(GAP)
    return Column(codes.to_numpy(), series.drop_nulls().unique().sort().to_numpy())


def place_of(frame: Any, argument: str, name: Hashable) -> int:
    """Where the column that an argument names is."""
    columns = list(frame.columns)
    if not isinstance(name, Hashable):
        raise TypeError(f"`{argument}` is of type {type(name).__name__}, but must name a column")
    if columns.count(name) != 1:
        raise ValueError(f"`{argument}` is {name!r}, but must name exactly one of {columns}")
    return columns.index(name)


def named(frame: Any, argument: str, name: Hashable) -> Any:
    place_of(frame, argument, name)
    return frame[name]


def as_list(names: Any) -> list[Hashable]:
    return [] if names is None else list(names) if isinstance(names, list | tuple) else [names]


def state_column(frame: Any, options: dict[str, Any]) -> Column:
    columns = list(frame.columns)
    if "state" not in options and len(columns) != 1:
        raise TypeError(f"a frame needs `state`, the column that holds the state: one of {columns}")
    state = options.get("state", columns[0] if columns else None)
    column = column_of(named(frame, "state", state))
    used = [state, *as_list(options.get("time")), options.get("duration_column")]
    unused = [it for it in columns if it not in used]
    if unused and "group" not in options:
        warn(
            [
                f"all rows were read as one sequence; if one of {unused} tells sequences apart, "
                "give it as `group`, or else say group=[]"
            ]
        )
    return column


def _instants(times: Array) -> Cells:
    """Times, or lengths of time as if they had started in 1970."""
    if (unit := np.datetime_data(times.dtype)[0]) not in _NANOSECONDS:
        times, unit = times.astype(f"{times.dtype.kind}8[s]"), "s"
    return np.ascontiguousarray(times).view(np.int64), None, _NANOSECONDS[unit]


def _cells(series: Any, is_time: bool) -> Cells:
    if library_of(series, "Series") == "polars":
        if series.dtype.is_temporal() and series.dtype != sys.modules["polars"].Time:
            return _instants(series.to_numpy())
    elif getattr(series.dtype, "tz", None):
        series = series.dt.tz_convert(None)
    elif is_time and getattr(series.dtype, "ordered", False):
        return series.cat.codes.where(series.notna()).to_numpy(float), None, None
    elif str(series.dtype).startswith("period"):
        series = series.dt.start_time
    try:
        column = column_of(series)
        values = column.values
        if column.symbols is None and values.dtype.kind in "mM":
            return _instants(values)
        if column.symbols is None and (values.dtype.kind == "f" or np.can_cast(values.dtype, "i8")):
            return (
                np.ascontiguousarray(values, "f8" if values.dtype.kind == "f" else "i8"),
                None,
                None,
            )
        codes, symbols = column.coded()
    except TypeError:
        codes, symbols = Column(objects(map(str, series.to_list()))).coded()
    if len(symbols) and all(isinstance(it, timedelta | np.timedelta64) for it in symbols):
        return _instants(np.array([*symbols, "NaT"], "m8[ns]")[codes])
    return np.ascontiguousarray(codes, np.int64), list(map(str, symbols)), None


def order_of(
    frame: Any, state: Cells, options: dict[str, Any], work: _native.Work
) -> _native.Arranged:
    """What the engine's sequencer makes of the rows. No column has a role that it was not given."""
    names, options = list(frame.columns), {"state": frame.columns[0]} | options
    roles = {role: as_list(options.pop(role, None)) for role in ROLES}
    if len(roles["state"]) != 1:
        roles["state"] = [tuple(roles["state"])]
    places = {role: [place_of(frame, role, it) for it in own] for role, own in roles.items()}
    by = str(options.pop("by")) if "by" in options else None
    is_pandas = library_of(frame, "DataFrame") == "pandas"

    def column(place: int, part: Any) -> tuple[str, Array, list[str] | None, int | None]:
        if place in places["state"]:
            return str(names[place]), *state
        series = part.iloc[:, place] if is_pandas else part.to_series(place)
        return str(names[place]), *_cells(series, place in places["time"])

    head, whole = frame.head(_SAMPLE_ROWS), {it for own in places.values() for it in own}
    columns = [column(it, frame if it in whole else head) for it in range(len(names))]
    while (
        found := _native.arrange(columns, len(frame), [*places.items()], by, options, work)
    ).lacking:
        for place in found.lacking:
            columns[place] = column(place, frame)
    warn(found.notes)
    return found
