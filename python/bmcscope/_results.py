"""The small results."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Level:
    """One of the nested partitions."""

    k: int
    kept: float
    """Its share of the finest level's saving."""
    labels: NDArray[np.int64] = field(repr=False)


@dataclass(frozen=True)
class Applied:
    """How well a fit predicts some data."""

    n_transitions: int
    n_unseen_states: int
    n_placed_states: int
    """How many of the unseen states got a cluster from their transitions."""
    bits_a_step: float
    """The mean cost of a step. Less is better."""
    bits_saved: float
    """How much less that is than with all states in one cluster."""


@dataclass(frozen=True)
class Comparison:
    """How two fits compare on the same data."""

    difference: float
    """The bits a step that the first saves over the second."""
    interval: tuple[float, float]
    """Its 95% interval."""
    better: int | None
    """0 or 1, or `None` if the interval holds 0."""
    bits_a_step: tuple[float, float]
    n_transitions: int


@dataclass(frozen=True, eq=False)
class Lags:
    """The implied timescales over a range of lags. A notebook shows their figure."""

    suggested: int | None
    """The lag at which the slow timescales level off, if they do."""
    advice: str
    lags: NDArray[np.int64]
    k: NDArray[np.int64]
    """The number of clusters at each lag."""
    timescales: NDArray[np.float64] = field(repr=False)
    """A row for each lag, in steps and slowest first, filled up with NaN."""
    svg: str = field(repr=False)
    intervals: NDArray[np.float64] = field(repr=False, default_factory=lambda: np.zeros((0, 0, 2)))
    """The 95% interval of each of `timescales`, along a last axis."""
    metastable_sets: int | None = None
    """How many there are, if the timescales have a gap."""
    metastable_lag: int | None = None
    """The lag at which the clusters are those sets."""

    def _repr_svg_(self) -> str:
        return self.svg


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Residence:
    """The time that is spent in one cluster."""

    cluster: int
    name: str
    share: Estimate
    lifetime: Estimate | None
    """The mean steps from a visit until another cluster or the end. `None` if it is never left."""
    seconds: Estimate | None = None


@dataclass(frozen=True)
class Passage:
    """The way from a visit to one cluster until the first visit to another."""

    probability: Estimate
    """The chance of getting there before the sequence ends."""
    steps: Estimate | None
    """The mean first-passage time of those that do. `None` if none does."""
    seconds: Estimate | None = None


@dataclass(frozen=True, repr=False)
class Dynamics:
    """Lifetimes, passage times and the Markov test. It prints as `bmcscope dynamics` does."""

    clusters: list[Residence]
    passages: dict[tuple[int, int], Passage]
    """By the clusters that they lead from and to."""
    verdict: str
    """Whether the chain of clusters passes the Chapman-Kolmogorov test."""
    result: dict[str, Any]
    """The JSON of the command, with each point of that test under `markov_test`."""
    summary: str

    @classmethod
    def _of(cls, text: str, verdict: str, summary: str) -> "Dynamics":
        def typed(entry: dict[str, Any]) -> dict[str, Any]:
            own = {name: it for name, it in entry.items() if name not in ("from", "to")}
            return {
                name: Estimate(**it) if isinstance(it, dict) else it for name, it in own.items()
            }

        result = json.loads(text)
        passages = {(it["from"], it["to"]): Passage(**typed(it)) for it in result["passages"]}
        clusters = [Residence(**typed(it)) for it in result["clusters"]]
        return cls(clusters, passages, verdict, result, summary)

    def __repr__(self) -> str:
        return self.summary.rstrip("\n")


class Simulation(NamedTuple):
    """A trajectory, and the true cluster of each of its states."""

    steps: NDArray[np.int32]
    labels: NDArray[np.int64]
