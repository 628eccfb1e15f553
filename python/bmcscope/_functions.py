"""The functions of the package: one for each subcommand that has a result."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._counts import Counts
from ._data import KEPT, Data, Fitted, is_list, pairs_of, read
from ._fit import Fit
from ._frames import library_of
from ._options import (
    SETTINGS,
    Counting,
    FilePath,
    Fitting,
    Reading,
    Working,
    given,
    path,
    positive,
    present,
    switch,
    take,
)
from ._origins import Folder, Live
from ._reporting import warn, working
from ._results import Comparison, Lags, Simulation
from ._states import Vocabulary


def _open(data: Any, options: dict[str, Any], work: _native.Work) -> tuple[_native.Session, Data]:
    settings, tune = take(options, SETTINGS), switch("tune", options.pop("tune", False))
    if "by" in settings:
        options["by"] = settings["by"]
        settings["by"] = "cohort" if is_list(settings["by"]) else settings["by"]
    if not isinstance(settings.get("labels", ""), str | PathLike):
        settings["labels"] = pairs_of(settings["labels"], "labels")
    preset = None
    if "preset" in options:
        preset = _native.Source.preset(path("preset", options.pop("preset")), work)
    elif not tune:
        settings.setdefault("method", "mdl")
    if isinstance(data, Counts) and data.lag > 1 and settings.get("repeats") == "drop":
        raise ValueError("`repeats` cannot be 'drop' when `data` is counted at a lag above 1")
    if data is None and preset is not None:
        truth = path("truth", options.pop("truth")) if "truth" in options else None
        options.pop("by", None)
        if preset.is_model:
            options["seed"] = settings.get("seed")
        found = Data(preset.changed(options, truth))
    else:
        found = read(data, options, work, preset=preset)
    return _native.Session(found.source, settings, tune, preset), found


def fit(
    data: Any = None,
    lag: int | None = None,
    clusters: int | None = None,
    method: str | Sequence[str] | None = None,
    seed: int | None = None,
    **options: Unpack[Fitting],
) -> Fit:
    """Finds the clusters of the states of some data.

    Args:
        data: A path or a list of them; a sequence of states; a list of sequences, or a 2-D array
            with one a row; a SciPy sparse count matrix or `Counts`; or a pandas or polars frame,
            with `state` and perhaps `group` and `time`. `None`, NaN and a lone negative -1 are
            gaps. An integer array is read where it is, so do not change it while the fit is in use.
        lag: How many steps apart the two states of a transition are. The default is 1.
        clusters: The number of clusters to give, instead of an estimate.
        method: A method, several, or "all". The default is "mdl".
        seed: That of the methods' random choices. The default is 0.
        **options: Any other flag of `bmcscope run`, with `_` for `-`, and `progress`. With `preset`
            the defaults are the preset's, and so are the data if there are none.

    Raises:
        ValueError: If the data or the value of an argument cannot be used.
        TypeError: If an argument is unknown or of the wrong type.
        OSError: If a file cannot be read.
    """
    rest = given(options, Fitting, "fit")
    rest |= present({"lag": lag, "clusters": clusters, "method": method, "seed": seed})
    kept = {name: rest[name] for name in KEPT if name in rest}
    with working(rest) as work:
        session, read_data = _open(data, rest, work)
        found, model = session.run(work)
    warn(found["warnings"])
    result = json.loads(found["json"])
    states = read_data.vocabulary.states(result["states"])
    origin = Live(session, result, model.lag, found["settings"])
    library = library_of(data, "DataFrame") or library_of(data, "Series")
    return Fit(model, result, states, origin, found["diagnosis"], kept, library)


def load(folder: FilePath) -> Fit:
    """The fit in a run folder of any release. Its data are not needed.

    A folder has the states as text, so they come back as integers if all are written as such.
    """
    place = Path(path("folder", folder)).absolute()
    if place.exists() and not (place / "result.json").is_file():
        raise ValueError(f"{folder} is not a run folder, such as `Fit.export` writes")
    model = _native.Model.load(folder, _native.Work())
    try:
        result = json.loads((place / "result.json").read_bytes())
        states, _ = Vocabulary().states(result["states"]), result["estimates"][result["best"]]["k"]
    except (ValueError, LookupError, TypeError) as cause:
        raise ValueError(f"{place / 'result.json'} is damaged: {cause!r}") from None
    flow = place / "flow.svg"
    origin = Folder(place, result, flow.read_text("utf-8") if flow.exists() else "")
    reading = json.loads(model.to_json())["reading"]
    kept = present({name: reading.get(name) for name in ("session_gap", "missing")})
    return Fit(model, result, states, origin, result.get("diagnosis"), kept, None)


def lags(
    data: Any, lags: Iterable[int] | None = None, seed: int = 0, **options: Unpack[Counting]
) -> Lags:
    """The implied timescales and K at each lag, and the lag to use.

    By default the lags are 1, 2, 5, 10 and so on, as far as the length of the data allows.
    """
    rest = given(options, Counting, "lags") | {"seed": seed}
    if lags is not None and not isinstance(lags, Iterable):
        raise TypeError(f"`lags` is {lags!r}, but must be a list of integers")
    asked = [] if lags is None else [positive("lags", lag) for lag in lags]
    with working(rest) as work:
        scan = _open(data, rest, work)[0].lags(asked, work)
    warn(scan["warnings"])
    lag_of, k_of, times_of = zip(*scan["lags"], strict=True)
    times = np.full((len(lag_of), max(map(len, times_of)), 3), np.nan)
    for row, own in zip(times, times_of, strict=True):
        row[: len(own)] = np.reshape(own, (-1, 3))
    return Lags(
        scan["suggested"],
        scan["advice"],
        np.array(lag_of, np.int64),
        np.array(k_of, np.int64),
        times[..., 0],
        scan["svg"],
        times[..., 1:],
        *scan["metastable"],
    )


def compare(
    first: Fit | FilePath, second: Fit | FilePath, on: Any, **options: Unpack[Reading]
) -> Comparison:
    """Which of two fits, or run folders, better predicts data that neither was fitted to."""
    fits = [
        it if isinstance(it, Fit) else load(path(name, it))
        for name, it in (("first", first), ("second", second))
    ]
    rest = given(options, Reading, "compare")
    with working(rest) as work:
        models, (ours, theirs) = [it._model for it in fits], (it._kept for it in fits)
        # What chose the rows of one fit alone would favour it.
        kept = {
            name: it
            for name, it in (theirs | ours).items()
            if name not in ("where", "cases_where", "session_gap")
            or ours.get(name) == theirs.get(name)
        }
        new = read(on, rest, work, Fitted(models, kept, "-1" in fits[0].result["states"]))
        compared, notes = models[0].compare(models[1], new.source, work)
        for own, whose in zip(fits, ("the first", "the second"), strict=True):
            # A pickle does not know its files.
            with suppress(ValueError, OSError):
                if not any(f"{whose} was fitted" in note for note in notes):
                    notes += own._origin.source(work).seen_in(new.source, whose, work)
    warn(notes)
    return Comparison(**compared)


def simulate(
    preset: FilePath | None = None,
    *,
    states: int | None = None,
    length: int | str | None = None,
    clusters: int | None = None,
    p: ArrayLike | None = None,
    alpha: ArrayLike | None = None,
    perturbation: float | None = None,
    zipf: float | None = None,
    linger: tuple[float, float] | None = None,
    shuffle: bool | None = None,
    seed: int | None = None,
    **options: Unpack[Working],
) -> Simulation:
    """Draws a trajectory of a Block Markov Chain. `Fit.simulate` draws from a fitted one.

    The arguments override the fields of the preset's model. With no preset there are 1,000 states
    in 3 clusters. `p` is the transition matrix of the clusters and `alpha` their shares of the
    states; `clusters` draws a `p` instead. `length` counts transitions, and may be "n ln^2 n".
    """
    fields = {
        "states": states,
        "length": length,
        "clusters": clusters,
        "seed": seed,
        "shuffle": shuffle,
    }
    shape = {"p": p, "alpha": alpha, "perturbation": perturbation, "zipf": zipf, "linger": linger}
    with working(given(options, Working, "simulate")) as work:
        source = _native.Source.preset(None if preset is None else path("preset", preset), work)
        if source.is_model:
            source = source.changed({**fields, **shape}, None)
        steps, labels = source.simulate(work)
    return Simulation(np.frombuffer(steps, np.int32), np.frombuffer(labels, np.int64))
