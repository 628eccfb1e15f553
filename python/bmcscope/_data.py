"""Whatever a user gives as data, as a source for the engine."""

import itertools
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import numpy as np

from . import _counts, _frames, _native
from ._counts import Counts
from ._options import path, positive, present, take
from ._states import (
    GAP,
    Array,
    Column,
    Gaps,
    Vocabulary,
    are_integers,
    encode,
    in_place,
    name_of,
    names_of,
    without,
)
from ._states import objects as flat_objects

Shaper = Callable[[Array, Array], Any]

_OF_LOGS = (*_frames.ROLES, "session_gap", "where", "cases_where", "date_order")
_OF_EDGES = ("from_column", "to_column", "count_column")
KEPT = (*_OF_LOGS, *_OF_EDGES, "missing", "ends")
"""The options that a fit reads new data with, unless it is told otherwise."""
# A longer list of strings is not searched for the names of files.
_MAX_PATHS = 100_000


def _as_read(labels: Array, ends: Array) -> Any:
    return labels if len(ends) <= 1 else np.split(labels, ends[:-1])


@dataclass(frozen=True)
class Data:
    source: _native.Source
    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    shaped: Shaper = _as_read
    """Gives the labels of all steps, with the ends of the sequences, the shape of the data."""


@dataclass(frozen=True)
class Fitted:
    """What new data are read for."""

    models: list[_native.Model]
    """One, or two to compare."""
    kept: dict[str, Any]
    knows_minus_one: bool
    labels_every_row: bool = False


def read(
    data: Any,
    options: dict[str, Any],
    work: _native.Work,
    fitted: Fitted | None = None,
    preset: _native.Source | None = None,
) -> Data:
    """`options` are those for reading and counting."""
    options, kept = dict(options), fitted.kept if fitted else {}
    by = options.pop("by", None)
    if paths := _paths(data):
        if is_list(by):
            raise TypeError("`by` must name a column, or week, month, year or file, for files")
        truth = path("truth", options.pop("truth")) if "truth" in options else None
        options = _with_gap_as_text(kept | options)
        if fitted and fitted.models:
            first, *others = fitted.models
            preset = first.files(paths, others[0] if others else None)
        return Data(_native.Source.files(paths, truth, options, preset))

    missing = options.pop("missing", kept.get("missing"))
    gaps = Gaps(missing, bool(fitted and fitted.knows_minus_one))
    counting = take(options, ("lag", "min_count", "truth"))
    ending = {"ends": options.pop("ends", kept.get("ends"))}
    if "truth" in counting:
        counting["truth"] = pairs_of(counting["truth"], "truth")
    if _frames.library_of(data, "DataFrame"):
        columns = take(options, _OF_LOGS + _OF_EDGES)
        other = _OF_LOGS if columns.keys() & _OF_EDGES else _OF_EDGES if columns else ()
        columns = {name: it for name, it in kept.items() if name not in other} | columns
        if not columns.keys() & _OF_EDGES:
            if is_list(by):
                raise TypeError("`by` must name a column, or week, month or year, for a frame")
            columns |= present({"by": by})
            counting |= ending | take(options, ["states"])
            _refuse(options, "a frame")
            if len(data.columns) == 1 and not columns:
                only = data[data.columns[0]]
                return _sequences(only, gaps, counting)
            keeps_all = bool(fitted and fitted.labels_every_row)
            return _log(data, columns, gaps, keeps_all, counting, work)
        _refuse(options | take(columns, _OF_LOGS), "an edge list")
        data = _counts.from_frame(data, columns, gaps)
    elif hasattr(data, "tocoo") or options.get("format") in ("counts", "matrix"):
        options.pop("format", None)
        data = _counts.from_matrix(data)
    if isinstance(data, Counts):
        _refuse(options, "counts")
        return _counted(data, counting)
    counting |= ending | take(options, ["states"])
    if by is not None:
        if not is_list(by):
            raise TypeError("`by` must have a value for each sequence, for sequences in memory")
        codes, symbols = Column(flat_objects(by)).coded()
        counting["cohorts"] = ["" if it == GAP else str(symbols[it]) for it in codes]
    shape: Any = getattr(data, "shape", ())
    if options.get("format") == "sequences":
        del options["format"]
    elif len(shape) == 2 and shape[0] == shape[1] and not (fitted and fitted.labels_every_row):
        raise ValueError(
            f'`data` is square, {shape}: give format="counts" if it is a count matrix, or '
            'format="sequences" if each row is a sequence'
        )
    _refuse(options, "sequences in memory")
    return _sequences(data, gaps, counting)


def _with_gap_as_text(options: dict[str, Any]) -> dict[str, Any]:
    gap = options.get("session_gap")
    if isinstance(gap, timedelta | np.timedelta64):
        seconds = gap / (
            np.timedelta64(1, "s") if isinstance(gap, np.timedelta64) else timedelta(0, 1)
        )
        return options | {"session_gap": f"{seconds:.9f}s"}
    return options


def _refuse(options: dict[str, Any], what: str) -> None:
    for name in options:
        raise TypeError(f"`{name}` cannot be used when `data` is {what}")


def _paths(data: Any) -> list[Any]:
    """A list of strings is one of paths if they differ and one of them is a file."""
    if isinstance(data, str | os.PathLike):
        return [data]
    if not isinstance(data, list | tuple) or len(data) > _MAX_PATHS:
        return []
    if not all(isinstance(it, str | os.PathLike) for it in data):
        return []
    are_paths = any(isinstance(it, os.PathLike) for it in data) or (
        len(set(data)) == len(data) and any(map(os.path.isfile, data))
    )
    return list(data) if are_paths else []


def is_list(by: Any) -> bool:
    return isinstance(by, Iterable) and not isinstance(by, str)


def pairs_of(labels: Any, argument: str) -> list[tuple[str, str]]:
    """From a mapping or a pandas series by state, or an array in which the place is the state."""
    if isinstance(labels, str | os.PathLike) or not isinstance(labels, Iterable):
        raise TypeError(f"`{argument}` must map states to labels")
    pairs = list(labels.items() if hasattr(labels, "items") else enumerate(labels))
    codes, symbols = Gaps().drop(*Column(flat_objects(label for _, label in pairs)).coded())
    return [
        (name_of(state), str(symbols[code]))
        for (state, _), code in zip(pairs, codes, strict=True)
        if code != GAP
    ]


def _counted(data: Counts, counting: dict[str, Any]) -> Data:
    if (lag := positive("lag", counting.get("lag", 1))) not in (1, data.lag):
        raise ValueError(
            f"`lag` is {lag}, but `data` is counted already, which leaves no other lag than its own"
        )
    states = data.states if isinstance(data.states, np.ndarray) else flat_objects(data.states)
    names, entries = names_of(states), _counts.entries_of(data)
    source = _native.Source.counts(
        names, entries, None, _counts.far_pairs_of(data), counting | {"lag": data.lag}
    )
    return Data(source, Vocabulary(names, states))


def _source(
    arrays: list[Array], ends: Array | None, vocabulary: Vocabulary, counting: dict[str, Any]
) -> tuple[_native.Source, Vocabulary]:
    names, symbols = vocabulary.names, vocabulary.symbols
    if (n_states := counting.pop("states", None)) is not None:
        if positive("states", n_states) > 2**24:
            raise ValueError(f"`states` is {n_states}, past the limit of {2**24}")
        if symbols is not None and symbols.dtype.kind in "iu":
            arrays, symbols = [np.append(symbols.astype(np.int64), GAP)[it] for it in arrays], None
        if symbols is not None or any(
            int(it.min(initial=0)) < GAP or int(it.max(initial=0)) >= n_states for it in arrays
        ):
            raise ValueError(f"`states` is {n_states}, so `data` must be integers below that")
        names, vocabulary = list(map(str, range(n_states))), Vocabulary()
    dtype = np.result_type(*{it.dtype for it in arrays})
    arrays = [in_place(it, dtype) for it in arrays]
    ends = None if ends is None else in_place(ends, np.dtype(np.int64))
    return _native.Source.sequences(arrays, ends, names, counting), vocabulary


def _log(
    frame: Any,
    options: dict[str, Any],
    gaps: Gaps,
    keeps_all: bool,
    counting: dict[str, Any],
    work: _native.Work,
) -> Data:
    state = _frames.state_column(frame, options)
    codes, symbols = state.coded()
    # Conditions meet the states as a file would hold them, the missing ones included.
    texts = [str(it) if isinstance(it, float | np.floating) else name_of(it) for it in symbols]
    cells = np.ascontiguousarray(codes, np.int64), texts, None
    codes, symbols = gaps.drop(codes, symbols)
    if gaps.missing is not None:
        options = options | {"missing": list(map(str, gaps.listed()))}
    log = _frames.order_of(frame, cells, _with_gap_as_text(options), work)
    rows, ends = (np.frombuffer(*it) for it in zip(log.order(), ("u4", "i8"), strict=True))
    if keeps_all:
        # Each row that is in no sequence becomes one by itself.
        rest = np.flatnonzero(np.bincount(rows, minlength=len(frame)) == 0)
        rows, ends = np.append(rows, rest), np.append(ends, len(rows) + 1 + np.arange(len(rest)))
    codes = codes[rows]
    # A state of the skipped rows alone is no state.
    is_absent = np.bincount(codes + 1, minlength=len(symbols) + 1)[1:] == 0
    codes, symbols = without(codes, symbols, is_absent)
    vocabulary = Vocabulary(names_of(symbols), symbols)

    def by_row(labels: Array, _: Array) -> Array:
        placed = np.empty(len(frame), labels.dtype)
        placed[rows] = labels
        return placed

    return Data(*_source([codes], ends, vocabulary, counting | {"log": log}), by_row)


def _is_sequence(item: Any) -> bool:
    is_series = _frames.library_of(item, "Series") is not None
    return (
        is_series or _is_pandas_array(item) or isinstance(item, list | tuple | range | np.ndarray)
    )


def _is_pandas_array(item: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(item, pandas.api.extensions.ExtensionArray)


def _plain(sequence: Any) -> Array:
    """A flat array that holds the same states. A masked one is a null."""
    if _is_pandas_array(sequence):
        sequence = sys.modules["pandas"].Series(sequence)
    if _frames.library_of(sequence, "Series"):
        column = _frames.column_of(sequence)
        return column.values if column.symbols is None else flat_objects(sequence.to_list())
    if not isinstance(sequence, np.ndarray):
        return flat_objects(sequence)
    if sequence.ndim != 1 and sequence.shape[1:] != (1,):
        raise ValueError(
            f"`data` holds an array of the shape {sequence.shape}, but a sequence of states has "
            "one dimension"
        )
    if np.ma.is_masked(sequence):
        return flat_objects(sequence.ravel().tolist())
    return np.asarray(sequence).reshape(-1)


def _sequences(data: Any, gaps: Gaps, counting: dict[str, Any]) -> Data:
    data = _indexable(data)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        # As in a file, a row is a sequence, and so is a single column.
        shape, (n_rows, n_columns) = data.shape, data.shape
        ends = np.arange(1, n_rows + 1) * n_columns if n_columns > 1 else None
        codes, vocabulary = encode(Column(_plain(data.reshape(-1, 1))), gaps)
        source = _source([codes], ends, vocabulary, counting)
        return Data(*source, lambda labels, _: labels.reshape(shape))
    is_series = _frames.library_of(data, "Series")
    if is_series and len(data) and _is_sequence(next(iter(data))):
        data = data.to_list()
    if not len(data) or not _is_sequence(next(iter(data))):
        is_series = _frames.library_of(data, "Series")
        codes, vocabulary = encode(
            _frames.column_of(data) if is_series else Column(_plain(data)), gaps
        )
        return Data(*_source([codes], None, vocabulary, counting), lambda labels, _: labels)

    for item in itertools.filterfalse(_is_sequence, data):
        raise TypeError(f"`data` holds both sequences and the single value {item!r}")
    arrays = [_plain(sequence) for sequence in data]
    ends = np.cumsum([len(it) for it in arrays])
    is_whole = "cohorts" not in counting or all(map(len, arrays))
    arrays = [it for it in arrays if len(it)] or [np.zeros(0, np.int64)]
    dtypes = {it.dtype for it in arrays}
    kinds = {it.kind for it in dtypes}
    is_alike = len(kinds) == 1 or (kinds == {"i", "u"} and np.result_type(*dtypes).kind == "i")
    if is_alike and is_whole and gaps.missing is None and all(map(are_integers, arrays)):
        source = _source(arrays, None, Vocabulary(dtype=np.result_type(*dtypes)), counting)
    else:
        joined = np.concatenate(arrays, dtype=None if is_alike else object)
        codes, vocabulary = encode(Column(joined), gaps)
        source = _source([codes], ends, vocabulary, counting)
    return Data(*source, lambda labels, _: np.split(labels, ends[:-1]))


def _indexable(data: Any) -> Any:
    """An array of one or two dimensions, a series, or a list."""
    kind = type(data)
    if kind.__module__.startswith("pyspark"):
        raise TypeError("`data` is on Spark: give what bmcscope.spark.count_transitions returns")
    if kind.__name__ == "LazyFrame":
        raise TypeError("`data` is a lazy frame: collect it first")
    if not _is_sequence(data):
        if hasattr(data, "__array__") and not hasattr(data, "column_names"):
            data = np.asarray(data)
        elif isinstance(data, Iterable) and not (
            isinstance(data, Mapping | Set | bytes) or hasattr(data, "column_names")
        ):
            data = list(data)
        else:
            raise TypeError(
                f"`data` is of type {kind.__name__}, but must be a path, an array, a list of "
                "sequences, a sparse matrix, or a pandas or polars frame"
            )
    if isinstance(data, np.ndarray) and data.ndim not in (1, 2):
        raise ValueError(f"`data` has {data.ndim} dimensions, but must have 1, or a sequence a row")
    return data
