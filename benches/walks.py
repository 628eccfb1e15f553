"""Walks whose steps depend on each other, over no groups or over planted ones.

State x is in group x % groups. Each function gives sequences of one length, as an array's rows.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Weights = NDArray[np.float64]
Sequences = NDArray[np.int64]

LENGTH = 2000
"""The steps of one walker. More steps are taken by more walkers, side by side."""


@dataclass
class Walks:
    states: int
    steps: int
    groups: int
    random: np.random.Generator
    affinity: float
    """How much likelier a step is to a state of the same group than to another."""

    def blocks(self) -> Weights:
        group = np.arange(self.states) % self.groups
        return np.where(group[:, None] == group, self.affinity, 1.0)

    def drawn(self, weights: Weights) -> Callable[[Sequences], Sequences]:
        """The function that draws a column of `weights` for each of some rows."""
        # A search within a row in two rounds stays in the cache, which a bisection does not.
        sums = np.pad(weights, [(0, 0), (0, -self.states % 32)]).cumsum(axis=1)
        pieces = (sums / sums[:, -1:]).reshape(len(sums), -1, 32)
        ends = pieces[:, :, -1].copy()

        def draw(rows: Sequences) -> Sequences:
            chance = self.random.random((*rows.shape, 1))
            piece = (ends[rows] > chance).argmax(axis=-1)
            return np.asarray(32 * piece + (pieces[rows, piece] > chance).argmax(axis=-1))

        return draw

    def walk(self, weights: Weights) -> Sequences:
        n_walkers, step = -(-self.steps // LENGTH), self.drawn(weights)
        path = [self.drawn(weights.sum(axis=0, keepdims=True))(np.zeros(n_walkers, int))]
        for _ in range(self.steps // n_walkers):
            path.append(step(path[-1]))
        return np.stack(path, axis=1)

    def block_chain(self) -> Sequences:
        return self.walk(self.blocks())

    def back_button(self) -> Sequences:
        """A quarter of the steps are taken back, and then taken again."""

        def with_returns(path: Sequences) -> Sequences:
            steps = np.stack([path[1:], path[:-1], path[1:]], axis=1)
            is_taken = np.ones(steps.shape, bool)
            is_taken[:, 1:] = self.random.random((len(steps), 1)) < 0.25
            return np.asarray(np.append(path[0], steps[is_taken])[: len(path)])

        return np.stack([with_returns(path) for path in self.block_chain()])

    def reversible(self) -> Sequences:
        """Each pair has a lognormal weight, the same in both directions."""
        weights = np.triu(self.random.lognormal(0, 1.5, (self.states, self.states)), 1)
        return self.walk((weights + weights.T) * self.blocks())

    def links(self, back: float) -> Sequences:
        """On a random graph of degree 16, in which a share of the links runs back."""
        chance = self.blocks()
        chance *= 16 / chance.sum(axis=1, keepdims=True)
        both = np.triu(self.random.random(chance.shape) < back * chance, 1)
        links = both | both.T | (self.random.random(chance.shape) < (1 - back) * chance)
        np.fill_diagonal(links, False)
        return self.walk(np.where(links, 1.0, 1e-12))

    def favourites(self) -> Sequences:
        """States are visited at Zipf(0.8) rates, and each pair has a Gamma(0.2) weight."""
        rates = self.random.permutation(np.arange(1, self.states + 1)) ** -0.8
        weights = self.random.gamma(0.2, size=(self.states, self.states))
        return self.walk(weights * rates * self.blocks())

    def own_pages(self) -> Sequences:
        """Each visitor picks 8 states, mostly of one group, and makes 30 visits among them."""
        pick = self.drawn(2 * self.blocks()[: self.groups] - 1)
        homes = self.random.integers(self.groups, size=(self.steps // 29, 1)).repeat(8, axis=1)
        pages = np.sort(pick(homes))
        while (is_repeat := np.diff(pages, prepend=-1) == 0).any():
            pages[is_repeat] = pick(homes[is_repeat])
            pages.sort()
        return np.take_along_axis(pages, self.random.integers(8, size=(len(pages), 30)), axis=1)


HABITS: dict[str, Callable[[Walks], Sequences]] = {
    "back button": Walks.back_button,
    "reversible": Walks.reversible,
    "links both ways": lambda walks: walks.links(1.0),
    "half of the links back": lambda walks: walks.links(0.5),
    "favourites": Walks.favourites,
    "own pages": Walks.own_pages,
}
