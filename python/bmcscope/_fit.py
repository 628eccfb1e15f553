"""The result of `fit`."""

import importlib.util
import json
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._data import Data, Fitted, read
from ._options import Applying, FilePath, Working, given, path, switch
from ._origins import Live, Origin
from ._reporting import warn, working
from ._results import Applied, Dynamics, Level
from ._states import GAP, Array


def _labels(labels: list[int | None]) -> NDArray[np.int64]:
    return np.array([GAP if label is None else label for label in labels], np.int64)


class Fit:
    """The clusters of some data, and the model that labels and scores other data.

    `bmcscope.fit` and `bmcscope.load` make one. It pickles, with the counts of its data.
    """

    states: Array
    """The states in their own type: integers by value, and others in the order of their text."""
    result: dict[str, Any]
    """All that `bmcscope run --json` prints, with every method's estimate and `holdout`."""
    diagnosis: str | None
    """If the answer is doubtful: why, and what to do about it."""

    def __init__(
        self,
        model: _native.Model,
        result: dict[str, Any],
        states: Array,
        origin: Origin,
        diagnosis: str | None,
        kept: dict[str, Any],
        library: str | None,
    ) -> None:
        self.result, self.states, self.diagnosis = result, states, diagnosis
        self._model, self._origin, self._kept, self._library = model, origin, kept, library

    @property
    def _best(self) -> Any:
        return self.result["estimates"][self.method]

    @property
    def method(self) -> str:
        """The method whose estimate this is: `given` with `labels`, and else mostly `mdl`."""
        return str(self.result["best"])

    @property
    def k(self) -> int:
        """The number of clusters."""
        return int(self._best["k"])

    @cached_property
    def labels(self) -> NDArray[np.int64]:
        """The cluster of each of `states`, or -1 for one that is unassigned."""
        return _labels(self._best["labels"])

    @cached_property
    def levels(self) -> list[Level]:
        """`mdl`'s nested partitions, from coarse to fine. Without `mdl`, the answer alone."""
        levels = self.result["estimates"].get("mdl", {}).get("levels")
        if not levels:
            return [Level(self.k, 1.0, self.labels)]
        return [Level(it["k"], it["kept"], _labels(it["labels"])) for it in levels]

    @cached_property
    def certainty(self) -> NDArray[np.float64] | None:
        """For each state, its chance of being in the right company. Only `mdl` has it."""
        return np.array(self._best["certainty"], float) if "certainty" in self._best else None

    @property
    def k_range(self) -> tuple[int, int] | None:
        """The least and the most K that the data allow, if `resample` was given."""
        found = self._best.get("k_range")
        return None if found is None else (found[0], found[1])

    @property
    def stability(self) -> NDArray[np.float64] | None:
        """With `resample`: each cluster's mean Jaccard index with its best match in a resample."""
        return np.array(self._best["stability"], float) if "stability" in self._best else None

    @cached_property
    def transition_matrix(self) -> NDArray[np.float64]:
        """The share of the steps from each cluster, a row, that go to each."""
        return np.array(self._best["p"], float).reshape(self.k, self.k)

    @property
    def starts(self) -> NDArray[np.int64] | None:
        """For each cluster, the sequences that begin in it. Ready-made counts have none."""
        return None if self._best.get("starts") is None else np.array(self._best["starts"])

    @property
    def ends(self) -> NDArray[np.int64] | None:
        """For each cluster, the sequences whose last state is in it."""
        return None if self._best.get("ends") is None else np.array(self._best["ends"])

    @property
    def cohorts(self) -> dict[str, Any] | None:
        """With `by`: the cohorts' flows under `values`, and their `differences`."""
        return self.result.get("cohorts")

    @property
    def misfits(self) -> dict[Any, int]:
        """With `labels`: each state that is unlike its label, with the cluster that it is like."""
        states = self.states.tolist()
        return {states[it["state"]]: it["likelier"] for it in self._best.get("misfits", [])}

    @property
    def bits_saved(self) -> float:
        """The bits a step that the clusters save on the data, after paying for themselves."""
        return float(self._best["bits_saved"])

    @property
    def lag(self) -> int:
        """How many steps apart the two states of a transition are."""
        return self._model.lag

    @property
    def n_transitions(self) -> int:
        """The number of transitions that were counted."""
        return int(self.result["n_transitions"])

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        return self._origin.spectrum(_native.Work())

    @property
    def spectrum(self) -> NDArray[np.float64]:
        """The leading singular values of the counts, largest first. Found when first asked for."""
        return self._spectrum[0]

    @property
    def embedding(self) -> NDArray[np.float32]:
        """A row for each state, with its left and right coordinate for each singular value."""
        coordinates = self._spectrum[1]
        return coordinates.reshape(len(self.states), len(coordinates) // len(self.states))

    def to_frame(self, library: Literal["pandas", "polars"] | None = None) -> Any:
        """A row for each state: its cluster, visits, certainty, and cluster at each level.

        The frame is of the library that the data came in, or else of one that is installed.
        """
        if library not in (None, "pandas", "polars"):
            raise ValueError(f"`library` is {library!r}, but must be 'pandas' or 'polars'")
        names = [library] if library else [self._library or "pandas", "pandas", "polars"]
        name = next(filter(importlib.util.find_spec, names), None)
        if name is None:
            raise ImportError(f"to_frame needs {library or 'pandas or polars'}")
        visits = json.loads(self._model.to_json())["visits"]
        columns: dict[str, Any] = {
            "state": self.states.tolist() if self.states.dtype == object else self.states,
            "cluster": self.labels,
            "visits": self.result.get("visits") or np.maximum(visits["arrivals"], visits["exits"]),
        }
        if self.certainty is not None:
            columns["certainty"] = self.certainty
        if len(self.levels) > 1:
            columns |= {f"level_{level.k}": level.labels for level in self.levels}
        return importlib.import_module(name).DataFrame(columns)

    def _select(self, options: dict[str, Any]) -> _native.Model:
        return self._model.select(
            *(options.pop(it, None) for it in ("method", "level", "clusters"))
        )

    def _new(
        self, data: Any, options: dict[str, Any], work: _native.Work, labels_every_row: bool = False
    ) -> tuple[_native.Model, Data]:
        model = self._select(options)
        fitted = Fitted([model], self._kept, "-1" in self.result["states"], labels_every_row)
        return model, read(data, options, work, fitted)

    def transform(self, data: Any, **options: Unpack[Applying]) -> Any:
        """The cluster of every step, with -1 for a gap or a state that cannot be placed.

        An array gives an array of its shape, a list of sequences a list of arrays, and a frame an
        array in the order of its rows. A file gives its sequences. Data are read as the fit's own
        were, and `level`, `clusters` or `method` picks another partition of the same run.
        """
        rest = given(options, Applying, "transform")
        with working(rest) as work:
            model, new = self._new(data, rest, work, labels_every_row=True)
            labels, ends, notes = model.label(new.source, work)
        warn(notes)
        return new.shaped(np.frombuffer(labels, np.int32), np.frombuffer(ends, np.int64))

    def apply(
        self,
        data: Any,
        out: FilePath | None = None,
        force: bool = False,
        **options: Unpack[Applying],
    ) -> Applied:
        """How well the model predicts some data. `out` gets files with their clusters."""
        out, force = None if out is None else path("out", out), switch("force", force)
        rest = given(options, Applying, "apply")
        with working(rest) as work:
            model, new = self._new(data, rest, work)
            applied, notes = model.apply(new.source, out, force, work)
        warn(notes)
        return Applied(**applied)

    def score(self, data: Any, **options: Unpack[Applying]) -> float:
        """The bits a step that the clusters save on some data, over one cluster. More is better."""
        return self.apply(data, **given(options, Applying, "score")).bits_saved

    def dynamics(self, data: Any = None, **options: Unpack[Applying]) -> Dynamics:
        """How long each cluster lasts, and how likely and how far every other one is from it.

        By default it is of the fit's own data. `level`, `clusters` or `method` picks a partition.
        """
        rest = given(options, Applying, "dynamics")
        with working(rest) as work:
            if data is None:
                model, source = self._select(rest), self._origin.source(work)
                for name in rest:
                    raise TypeError(f"`{name}` is for other `data`: the fit's own are read already")
            else:
                model, new = self._new(data, rest, work)
                source = new.source
            texts, notes = model.dynamics(source, work)
        warn(notes)
        return Dynamics._of(*texts)

    def simulate(
        self, length: int | str | None = None, seed: int = 0, **options: Unpack[Working]
    ) -> Array:
        """Draws `length` transitions, each one lag long. By default, as many as were fitted."""
        with working(given(options, Working, "simulate")) as work:
            places = self._model.simulate(length, seed, work)
        return self.states[np.frombuffer(places, np.uint32)]

    def export(self, folder: FilePath, force: bool = False, **options: Unpack[Working]) -> None:
        """Writes a run folder, whole or not at all. Only with `force` does it replace one."""
        folder, force = path("folder", folder), switch("force", force)
        with working(given(options, Working, "export")) as work:
            self._origin.session(work).export(folder, force, work)
        if not isinstance(self._origin, Live):
            # A run that is repeated from counts does not know how their data were read.
            draft = Path(folder, ".model.json")
            draft.write_bytes(self._model.to_json().encode())
            draft.replace(Path(folder, "model.json"))

    def summary(self) -> str:
        """What `bmcscope run` prints."""
        return self._origin.summaries()[0]

    def _repr_html_(self) -> str:
        return self._origin.summaries()[1]

    def __str__(self) -> str:
        return self.summary().rstrip("\n")

    def __repr__(self) -> str:
        levels = [level.k for level in self.levels]
        return (
            f"Fit(k={self.k}, levels={levels}, method={self.method!r}, lag={self.lag}, "
            f"n_states={len(self.states)}, n_transitions={self.n_transitions})"
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_model": self._model.to_json(), "_origin": self._origin.portable()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _model=_native.Model.from_json(state["_model"], _native.Work()))
