from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, Self, TypeAlias, TypedDict, final, type_check_only

from numpy.typing import NDArray

__all__ = ["Arranged", "Model", "Session", "Source", "Work", "__version__", "arrange", "main"]
__version__: str

_Path: TypeAlias = str | PathLike[str]
_Options: TypeAlias = dict[str, Any]

@type_check_only
class _Found(TypedDict):
    json: str
    warnings: list[str]
    diagnosis: str | None
    settings: str

@type_check_only
class _Scan(TypedDict):
    suggested: int | None
    metastable: tuple[int | None, int | None]
    lags: list[tuple[int, int, list[list[float]]]]
    advice: str
    svg: str
    warnings: list[str]

@type_check_only
class _Applied(TypedDict):
    n_transitions: int
    n_unseen_states: int
    n_placed_states: int
    bits_a_step: float
    bits_saved: float

@type_check_only
class _Compared(TypedDict):
    difference: float
    interval: tuple[float, float]
    better: int | None
    bits_a_step: tuple[float, float]
    n_transitions: int

@final
class Arranged:
    def order(self) -> tuple[bytearray, bytearray]: ...
    @property
    def notes(self) -> list[str]: ...
    @property
    def lacking(self) -> list[int]: ...

def arrange(
    columns: Sequence[tuple[str, NDArray[Any], list[str] | None, int | None]],
    n_rows: int,
    roles: Sequence[tuple[str, list[int]]],
    by: str | None,
    options: _Options,
    work: Work,
) -> Arranged: ...
def main(arguments: Sequence[str]) -> int: ...

@final
class Work:
    def __new__(
        cls,
        threads: int | None = None,
        observer: Callable[[str, float | None], object] | None = None,
    ) -> Self: ...

@final
class Source:
    @staticmethod
    def files(
        paths: Sequence[_Path],
        truth: _Path | None,
        options: _Options,
        preset: Source | None,
    ) -> Source: ...
    @staticmethod
    def sequences(
        arrays: Sequence[NDArray[Any]],
        ends: NDArray[Any] | None,
        names: Sequence[str] | None,
        options: _Options,
    ) -> Source: ...
    @staticmethod
    def counts(
        names: Sequence[str],
        entries: NDArray[Any],
        thinned: NDArray[Any] | None,
        far_pairs: NDArray[Any],
        options: _Options,
    ) -> Source: ...
    @staticmethod
    def preset(name: _Path | None, work: Work) -> Source: ...
    def seen_in(self, data: Source, whose: str, work: Work) -> list[str]: ...
    def changed(self, options: _Options, truth: _Path | None) -> Source: ...
    @property
    def is_model(self) -> bool: ...
    def simulate(self, work: Work) -> tuple[bytearray, bytearray]: ...

@final
class Session:
    def __new__(
        cls, source: Source, options: _Options, tune: bool, preset: Source | None
    ) -> Self: ...
    @staticmethod
    def of_counts(counts: Source, settings: str) -> Session: ...
    def restore(self, result: str, work: Work) -> None: ...
    def run(self, work: Work) -> tuple[_Found, Model]: ...
    def summaries(self, work: Work) -> tuple[str, str]: ...
    def spectrum(self, work: Work) -> tuple[bytearray, bytearray]: ...
    def counts(self, work: Work) -> tuple[list[bytearray | None], str | None]: ...
    def source(self) -> Source: ...
    def export(self, folder: _Path, force: bool, work: Work) -> None: ...
    def lags(self, lags: Sequence[int], work: Work) -> _Scan: ...

@final
class Model:
    @staticmethod
    def load(folder: _Path, work: Work) -> Model: ...
    @staticmethod
    def from_json(text: str, work: Work) -> Model: ...
    def files(self, paths: Sequence[_Path], other: Model | None) -> Source: ...
    def to_json(self) -> str: ...
    @property
    def lag(self) -> int: ...
    def select(self, method: str | None, level: str | None, clusters: int | None) -> Model: ...
    def apply(
        self, data: Source, out: _Path | None, force: bool, work: Work
    ) -> tuple[_Applied, list[str]]: ...
    def label(self, data: Source, work: Work) -> tuple[bytearray, bytearray, list[str]]: ...
    def dynamics(self, data: Source, work: Work) -> tuple[list[str], list[str]]: ...
    def compare(self, other: Model, data: Source, work: Work) -> tuple[_Compared, list[str]]: ...
    def simulate(self, length: int | str | None, seed: int, work: Work) -> bytearray: ...
