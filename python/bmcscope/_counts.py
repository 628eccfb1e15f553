"""Transitions that are already counted: a matrix, an edge list in a frame, or Spark's result."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ._frames import as_list, column_of, named
from ._states import GAP, Array, Column, Gaps, objects

_MAX_COUNT = 2**53


@dataclass(frozen=True, eq=False)
class Counts:
    """The entries of a sparse count matrix, with its states and its lag. `fit` takes it."""

    states: Array
    rows: Array
    """For each entry, the place in `states` of the state that is left."""
    columns: Array
    """For each entry, the place of the state that is entered."""
    counts: Array
    lag: int = 1
    """The lag that they were counted at."""
    far_pairs: Array | None = None
    """For `mdl`'s window: a row of two places and a count for each pair that is further apart."""

    def to_dict(self) -> dict[tuple[Any, Any], int]:
        """How often each pair of states occurred."""
        pairs: dict[tuple[Any, Any], int] = {}
        ends = (np.asarray(self.states)[places].tolist() for places in (self.rows, self.columns))
        for pair, count in zip(zip(*ends, strict=True), self.counts, strict=True):
            pairs[pair] = pairs.get(pair, 0) + int(count)
        return pairs

    @classmethod
    def _of_edges(cls, sources: Array, targets: Array, counts: Array, gaps: Gaps, lag: int) -> Self:
        """An edge with a gap at one end is no transition, but its other end is still a state."""
        is_alike = sources.dtype.kind == targets.dtype.kind
        both = np.concatenate([sources, targets], dtype=None if is_alike else object)
        codes, states = gaps.drop(*Column(both).coded())
        rows, columns = np.split(codes, 2)
        is_whole = (rows != GAP) & (columns != GAP)
        return cls(states, rows[is_whole], columns[is_whole], counts[is_whole], lag)


def entries_of(data: Counts) -> Array:
    """A row of from, to and count for each entry."""
    parts = [np.asarray(it) for it in (data.rows, data.columns, data.counts)]
    if any(part.shape != (parts[0].size,) for part in parts):
        raise ValueError("`data` must have rows, columns and counts of one length")
    return np.stack([_whole(part) for part in parts], axis=1)


def far_pairs_of(data: Counts) -> Array:
    far_pairs = np.zeros((0, 3), int) if data.far_pairs is None else np.asarray(data.far_pairs)
    if far_pairs.shape[1:] != (3,):
        raise ValueError("`data` must have far pairs with three columns: two places and a count")
    return np.ascontiguousarray(_whole(far_pairs))


def _whole(counts: Array) -> Array:
    if counts.dtype.kind not in "iufb":
        raise TypeError(f"`data` holds counts of type {counts.dtype}, but they must be numbers")
    with np.errstate(invalid="ignore"):
        whole = counts.astype(np.uint64)
    if len(bad := counts[(counts < 0) | (whole != counts) | (whole > _MAX_COUNT)]):
        raise ValueError(
            f"`data` holds the count {bad[0]}, but counts must be whole, from 0 to 2**53: "
            "weights and probabilities do not tell how many transitions were seen"
        )
    return whole


def from_matrix(matrix: Any) -> Counts:
    """A SciPy sparse matrix, or a dense one."""
    is_sparse = hasattr(matrix, "tocoo")
    matrix = matrix.tocoo() if is_sparse else np.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"`data` has the shape {matrix.shape}, but a count matrix is square")
    rows, columns = (matrix.row, matrix.col) if is_sparse else np.nonzero(matrix)
    counts = matrix.data if is_sparse else matrix[rows, columns]
    return Counts(np.arange(matrix.shape[0]), rows, columns, counts)


def from_frame(frame: Any, options: dict[str, Any], gaps: Gaps) -> Counts:
    """An edge list. With no count column, each row counts once."""

    def values(argument: str, name: Any) -> Array:
        if name is None:
            raise TypeError("an edge list needs both `from_column` and `to_column`")
        column = column_of(named(frame, argument, name))
        if column.symbols is None:
            return column.values
        has_nulls = bool((column.values == GAP).any())
        return (objects([*column.symbols, None]) if has_nulls else column.symbols)[column.values]

    sources, targets = (values(it, options.get(it)) for it in ("from_column", "to_column"))
    added = [_whole(values("count_column", it)) for it in as_list(options.get("count_column"))]
    counts = np.sum(added, axis=0) if added else np.ones(len(frame), np.uint64)
    return Counts._of_edges(sources, targets, counts, gaps, 1)
