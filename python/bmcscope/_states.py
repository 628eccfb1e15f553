"""States of any type as the integers and names that the engine takes, and back again."""

import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

GAP = -1
_INTEGER = re.compile(r"0|-?[1-9][0-9]*")


@dataclass(frozen=True)
class Column:
    """Values as they are, or with `symbols` as places among those, where -1 is a null."""

    values: Array
    symbols: Array | None = None

    def coded(self) -> tuple[Array, Array]:
        """The places and the symbols. Each symbol occurs, and none is a null."""
        if self.symbols is None:
            codes, symbols = _factorize(self.values)
        else:
            codes, symbols = self.values, self.symbols
        return without(codes, symbols, _are_null(symbols))


def objects(items: Iterable[Any]) -> Array:
    """A flat array, even of tuples."""
    return np.fromiter(items, dtype=object)


def without(codes: Array, symbols: Array, dropped: Array) -> tuple[Array, Array]:
    """Turns some symbols into gaps."""
    if not dropped.any():
        return codes, symbols
    places = np.append(np.where(dropped, GAP, np.cumsum(~dropped) - 1), GAP)
    return places[codes], symbols[~dropped]


def _factorize(values: Array) -> tuple[Array, Array]:
    if values.dtype.kind not in "OT":
        symbols, codes = np.unique(values, return_inverse=True)
        return codes, symbols
    items = values.tolist()
    try:
        places = dict(zip(dict.fromkeys(items), itertools.count()))
    except TypeError as cause:
        raise TypeError(f"`data` holds something that cannot be a state: {cause}") from None
    return np.fromiter(map(places.__getitem__, items), np.int64, len(items)), objects(places)


def _are_null(symbols: Array) -> Array:
    """`None`, NaN, NaT, pandas' NA and the empty string."""
    if symbols.dtype.kind != "O":
        is_text = symbols.dtype.kind in "US"
        return np.asarray(np.char.str_len(symbols) == 0 if is_text else symbols != symbols)

    def is_null(symbol: Any) -> bool:
        if isinstance(symbol, str | bytes):
            return not symbol
        return symbol is None or type(symbol).__name__ == "NAType" or bool(symbol != symbol)

    return np.fromiter(map(is_null, symbols), bool, len(symbols))


def _narrowed(symbols: Array) -> Array:
    """Objects that are all numbers of one kind, as an array of that kind."""
    if symbols.dtype.kind == "O" and len(symbols):
        for kinds, dtype in ((bool | np.bool_, bool), (int | np.integer, np.int64), (float, float)):
            if all(isinstance(symbol, kinds) for symbol in symbols):
                try:
                    return symbols.astype(dtype)
                except OverflowError:
                    break
    return symbols


def name_of(state: Any) -> str:
    """What the state would be in a file."""
    if isinstance(state, float | np.floating):
        if not float(state).is_integer():
            raise ValueError(
                f"`data` holds {state}, but a state that is a number must be whole: "
                "put measurements into bins first"
            )
        return str(int(state))
    if isinstance(state, bool | np.bool_):
        return str(int(state))
    return state.decode(errors="backslashreplace") if isinstance(state, bytes) else str(state)


def names_of(symbols: Array) -> list[str]:
    names = list(map(name_of, symbols))
    seen: dict[str, Any] = {}
    for name, symbol in zip(names, symbols, strict=True):
        if name in seen:
            raise ValueError(
                f"`data` has both {seen[name]!r} and {symbol!r}, which would be one state: "
                "give the states one type"
            )
        seen[name] = symbol
    return names


@dataclass(frozen=True)
class Gaps:
    """Which states stand for a missing one, besides the nulls."""

    missing: Any = None
    """As the user gave it. With `None`, -1 does when it is the only negative state."""
    is_minus_one_known: bool = False

    def listed(self) -> list[Any]:
        if isinstance(self.missing, str):
            return [] if self.missing == "none" else self.missing.split(",")
        is_list = isinstance(self.missing, list | tuple | set | np.ndarray)
        return list(self.missing) if is_list else [self.missing]

    def drop(self, codes: Array, symbols: Array) -> tuple[Array, Array]:
        symbols = _narrowed(symbols)
        if self.missing is not None:
            values, names = set(self.listed()), set(map(str, self.listed()))
            dropped = np.array([it in values or str(it) in names for it in symbols], bool)
        elif symbols.dtype.kind in "if" and not self.is_minus_one_known:
            dropped = (symbols == GAP) & (symbols.min(initial=0) == GAP)
        else:
            dropped = np.zeros(len(symbols), bool)
        codes, symbols = without(codes, symbols, dropped)
        return codes, _narrowed(symbols)


@dataclass(frozen=True)
class Vocabulary:
    """Gives the engine's names the type that the states had. By default they came from a file."""

    names: list[str] | None = None
    symbols: Array | None = None
    dtype: np.dtype[Any] | None = None
    """That of integers that are their own names."""

    def states(self, names: Sequence[str]) -> Array:
        if self.names is not None and self.symbols is not None:
            places = dict(zip(self.names, itertools.count()))
            return self.symbols[[places[name] for name in names]]
        if self.dtype is not None:
            return np.array(list(map(int, names)), self.dtype)
        if all(len(name) < 100 and _INTEGER.fullmatch(name) for name in names):
            return _narrowed(objects(map(int, names)))
        return objects(names)


def are_integers(values: Array) -> bool:
    """Whether the engine can take them as they are. Hashes may need the 64th bit, and cannot."""
    kind, is_wide = values.dtype.kind, values.dtype.itemsize == 8
    return kind in "ib" or (kind == "u" and not (is_wide and int(values.max(initial=0)) >= 2**63))


def encode(column: Column, gaps: Gaps) -> tuple[Array, Vocabulary]:
    """Integers for the engine. Those that are integers already stay where they are."""
    values = column.values
    if column.symbols is None and gaps.missing is None:
        if are_integers(values):
            return values, Vocabulary(dtype=values.dtype)
        if values.dtype.kind == "f" and not gaps.is_minus_one_known:
            filled = np.where(np.isnan(values), GAP, values)
            is_small = filled.min(initial=0) >= GAP and float(filled.max(initial=0)) < 2**31
            if is_small and np.array_equal(whole := filled.astype(np.int32), filled):
                return whole, Vocabulary(dtype=values.dtype)
    codes, symbols = gaps.drop(*column.coded())
    return codes, Vocabulary(names_of(symbols), symbols)


def in_place(values: Array, dtype: np.dtype[Any]) -> Array:
    """The array as the engine can read it, which is a copy only if it has to be."""
    if dtype.kind == "b":
        return np.ascontiguousarray(values).view(np.uint8)
    return np.require(values, dtype.newbyteorder("="), ["C", "ALIGNED", "ENSUREARRAY"])
