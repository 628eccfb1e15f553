"""How many groups of states does a sequence have, and which state is in which?

>>> import bmcscope
>>> steps, truth = bmcscope.simulate(states=120, clusters=4, length=20_000)
>>> bmcscope.fit(steps).k
4
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import __version__

if TYPE_CHECKING:
    from . import spark as spark
    from ._counts import Counts
    from ._estimator import BlockMarkovClustering
    from ._fit import Fit
    from ._functions import compare, fit, lags, load, simulate
    from ._reporting import Note
    from ._results import (
        Applied,
        Comparison,
        Dynamics,
        Estimate,
        Lags,
        Level,
        Passage,
        Residence,
        Simulation,
    )

__all__ = [
    "Applied",
    "BlockMarkovClustering",
    "Comparison",
    "Counts",
    "Dynamics",
    "Estimate",
    "Fit",
    "Lags",
    "Level",
    "Note",
    "Passage",
    "Residence",
    "Simulation",
    "__version__",
    "compare",
    "fit",
    "lags",
    "load",
    "simulate",
]

if not TYPE_CHECKING:
    # The command imports this package too, and must not wait for NumPy or have its threads.
    def __getattr__(name):
        if name == "spark":
            return import_module(".spark", __name__)
        if name in __all__:
            for part in ("_results", "_reporting", "_counts", "_fit", "_functions", "_estimator"):
                if found := getattr(import_module(f".{part}", __name__), name, None):
                    return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return [*__all__, "spark"]
