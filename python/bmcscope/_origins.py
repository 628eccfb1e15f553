"""What a fit goes back to for the things that it works out only when asked."""

import csv
import html
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from . import _native
from ._states import Array


class Origin(Protocol):
    def session(self, work: _native.Work) -> _native.Session:
        """One whose run is that of the fit."""

    def source(self, work: _native.Work) -> _native.Source:
        """The data of the fit."""

    def summaries(self) -> tuple[str, str]:
        """As text and as HTML."""

    def spectrum(self, work: _native.Work) -> tuple[Array, Array]:
        """The singular values, and the coordinates of one state after another."""

    def portable(self) -> "Origin":
        """One that pickles."""


def _spectrum(session: _native.Session, work: _native.Work) -> tuple[Array, Array]:
    values, coordinates = session.spectrum(work)
    return np.frombuffer(values, np.float64), np.frombuffer(coordinates, np.float32)


def _repeated(
    session: _native.Session, result: dict[str, Any], work: _native.Work
) -> _native.Session:
    """The session, with the clusters that the fit has and the same flows between them."""

    def answers(result: dict[str, Any]) -> Any:
        estimates = result["estimates"].items()
        return {name: (it["labels"], np.round(it["pi"], 9).tolist()) for name, it in estimates}

    session.restore(json.dumps(result), work)
    if answers(json.loads(session.run(work)[0]["json"])) != answers(result):
        raise ValueError("the data are no longer those of the stored result: fit them again")
    return session


@dataclass
class Live:
    """The run itself, in this process."""

    own: _native.Session
    result: dict[str, Any]
    lag: int
    settings: str

    def session(self, work: _native.Work) -> _native.Session:
        return self.own

    def source(self, work: _native.Work) -> _native.Source:
        return self.own.source()

    def summaries(self) -> tuple[str, str]:
        return self.own.summaries(_native.Work())

    def spectrum(self, work: _native.Work) -> tuple[Array, Array]:
        return _spectrum(self.own, work)

    def portable(self) -> Origin:
        packed, ends = self.own.counts(_native.Work())
        entries, far_pairs, thinned = (None if it is None else _narrowed(it) for it in packed)
        assert entries is not None
        texts = self.summaries()
        return Counted(
            entries, self.result, self.lag, self.settings, texts, far_pairs, ends, thinned
        )


def _narrowed(packed: bytearray) -> Array:
    numbers = np.frombuffer(packed, np.uint64)
    return numbers.astype(np.min_scalar_type(numbers.max(initial=0)))


@dataclass
class Counted:
    """The counts and the settings of the run. A pickle has those, and never the data."""

    entries: Array
    result: dict[str, Any]
    lag: int
    settings: str
    texts: tuple[str, str]
    far_pairs: Array | None = None
    ends: str | None = None
    thinned: Array | None = None
    """A pickle of the first format has none of these three."""

    def _restored(self) -> _native.Session:
        names, entries = self.result["states"], self.entries.astype(np.uint64)
        far_pairs = np.array([] if self.far_pairs is None else self.far_pairs, np.uint64)
        thinned = None if self.thinned is None else self.thinned.astype(np.uint64)
        options = {"lag": self.lag, "stored_ends": self.ends}
        counts = _native.Source.counts(names, entries, thinned, far_pairs, options)
        return _native.Session.of_counts(counts, self.settings)

    def session(self, work: _native.Work) -> _native.Session:
        return _repeated(self._restored(), self.result, work)

    def source(self, work: _native.Work) -> _native.Source:
        raise ValueError("a pickle has only the counts of its data, so give `data`")

    def summaries(self) -> tuple[str, str]:
        return self.texts

    def spectrum(self, work: _native.Work) -> tuple[Array, Array]:
        return _spectrum(self._restored(), work)

    def portable(self) -> Origin:
        return self


@dataclass
class Folder:
    """A run folder. Only to export it again are its data needed."""

    path: Path
    result: dict[str, Any]
    flow: str
    """The diagram, which a folder of the first release lacks."""
    tables: tuple[Array, Array] | None = None

    def session(self, work: _native.Work) -> _native.Session:
        return _repeated(_native.Session(self.source(work), {}, False, None), self.result, work)

    def source(self, work: _native.Work) -> _native.Source:
        return _native.Source.preset(self.path, work)

    def summaries(self) -> tuple[str, str]:
        result, best = self.result, self.result["estimates"][self.result["best"]]
        text = (
            f"K = {best['k']}. {result['best']} saves {best['bits_saved']:.3f} bits a step on "
            f"{result['n_transitions']:,} transitions among {result['n_states']:,} states. "
            f"Loaded from {self.path}."
        )
        return text + "\n", f"<div><p>{html.escape(text)}</p>{self.flow}</div>"

    def spectrum(self, work: _native.Work) -> tuple[Array, Array]:
        if self.tables is None:
            values = [float(row[0]) for row in self._rows("spectrum.csv")]
            points = self._rows("embedding.csv")
            self.tables = np.array(values), np.array(points, np.float32).ravel()
        return self.tables

    def _rows(self, name: str) -> list[list[str]]:
        with (self.path / name).open(encoding="utf-8", newline="") as table:
            return [row[1:] for row in csv.reader(table)][1:]

    def portable(self) -> Origin:
        self.spectrum(_native.Work())
        return self
