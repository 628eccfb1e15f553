"""The keyword arguments that the functions share. Each is a flag, with `_` for `-`."""

import difflib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import timedelta
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

FilePath: TypeAlias = str | PathLike[str]
Observer: TypeAlias = Callable[[str, float | None], object]
LevelName: TypeAlias = Literal["auto", "coarsest", "finest"]


class Working(TypedDict, total=False):
    """How the work is done. `progress` is `True` for a bar, or a function of stage and share."""

    progress: bool | Observer
    threads: int | None


class Reading(Working, total=False):
    """How data are read."""

    state: Hashable
    group: Hashable | list[Hashable]
    time: Hashable | list[Hashable]
    session_gap: timedelta | float | str | None
    from_column: Hashable
    to_column: Hashable
    count_column: Hashable | list[Hashable]
    missing: Hashable | Sequence[Hashable]
    format: str | None
    tokens: str | None
    path_column: str | int | None
    separator: str | None
    step_columns: str | None
    where: str | Sequence[str] | None
    cases_where: str | Sequence[str] | None
    duration_column: str | int | None
    delimiter: str | None
    date_order: Literal["day-first", "month-first", "year-first"] | None
    ends: Literal["outcome", "censored"] | None
    sheet: str | int | None
    array: str | Sequence[str] | None
    encoding: str | None
    skip_lines: int | None
    join_lines: bool | None


class Applying(Reading, total=False):
    """How new data are read, and which method and level of a fit is used on them."""

    method: str | None
    level: LevelName | None
    clusters: int | None


class Counting(Reading, total=False):
    """How data are read and counted."""

    states: int | None
    min_count: int | None
    repeats: Literal["auto", "keep", "drop"] | None
    window: int | None


class Estimating(TypedDict, total=False):
    """The settings of the methods."""

    level: LevelName | None
    a: float | None
    b: float | None
    c: float | None
    rank: int | None
    balance: bool | None
    centres: Literal["all", "sampled"] | int | None
    improve: bool | None
    inertia: bool | None
    round_rho: bool | None
    max_rank: int | None
    max_clusters: int | None
    backend: Literal["auto", "cpu", "cuda"] | None
    holdout: float | None
    resample: int | None
    labels: FilePath | Mapping[Any, Any] | Iterable[Any] | None
    answer: str | None
    by: Hashable | Iterable[Any]


class Fitting(Counting, Estimating, total=False):
    """All that `fit` takes by keyword alone."""

    tune: bool
    truth: FilePath | Mapping[Any, Any] | Iterable[Any] | None
    preset: FilePath | None
    length: int | str | None


SETTINGS = frozenset(
    {*Estimating.__annotations__, "method", "clusters", "seed", "repeats", "window"}
)
"""The arguments that are for the methods, and not for the data."""

_ALIASES = {"state_column": "state", "group_column": "group", "time_column": "time"}


def given(options: Mapping[str, Any], kind: type, caller: str) -> dict[str, Any]:
    """The options that are not `None`. One that `kind` does not list is refused."""
    named = {_ALIASES.get(name, name): value for name, value in options.items()}
    for name in named:
        if name not in kind.__annotations__:
            known = {*kind.__annotations__, *(SETTINGS if kind is Fitting else ())}
            near = "".join(
                f"; did you mean {it!r}?" for it in difflib.get_close_matches(name, known, 1)
            )
            raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}{near}")
    return present(named)


def present(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def take(options: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Moves some options to a dictionary of their own."""
    return {name: options.pop(name) for name in names if name in options}


def positive(name: str, value: Any) -> int:
    """An integer from 1 up, such as a lag."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"`{name}` is {value!r}, but must be an integer")
    if not 1 <= value < 2**31:
        raise ValueError(f"`{name}` is {value}, but must be from 1 to {2**31 - 1}")
    return int(value)


def switch(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise TypeError(f"`{name}` is {value!r}, but must be True or False")
    return bool(value)


def path(name: str, value: Any) -> FilePath:
    if not isinstance(value, str | PathLike):
        raise TypeError(f"`{name}` is of type {type(value).__name__}, but must be a path")
    return value
