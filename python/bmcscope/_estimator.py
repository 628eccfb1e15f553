"""`fit` as a scikit-learn estimator, which works without scikit-learn too."""

import dataclasses
import importlib.util
from collections.abc import Hashable, Sequence
from typing import Any, Self

from ._fit import Fit
from ._functions import fit


@dataclasses.dataclass(eq=False, repr=False)
class BlockMarkovClustering:
    """Clusters the states of sequential data. The parameters are those of `bmcscope.fit`.

    The samples of `X` are steps or sequences, and what is clustered are their states. So `labels_`
    has an entry for each of `states_`, and `predict` one for each step.

    Attributes:
        n_clusters_: The number of clusters.
        states_: The states.
        labels_: The cluster of each state, or -1.
        levels_: The nested partitions, from coarse to fine.
        transition_matrix_: That of the clusters.
        fit_: The whole `Fit`.
    """

    lag: int = 1
    clusters: int | None = None
    method: str | Sequence[str] = "mdl"
    seed: int = 0
    _: dataclasses.KW_ONLY
    level: str | None = None
    repeats: str = "auto"
    window: int | None = None
    balance: bool = False
    improve: bool = False
    a: float | None = None
    b: float | None = None
    c: float | None = None
    rank: int | None = None
    min_count: int | None = None
    state: Hashable = None
    group: Hashable | list[Hashable] = None
    time: Hashable | list[Hashable] = None
    threads: int | None = None
    progress: bool = False
    options: dict[str, Any] | None = None
    """Any other arguments of `bmcscope.fit`."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The parameters by name."""
        return {it.name: getattr(self, it.name) for it in dataclasses.fields(self)}

    def set_params(self, **params: Any) -> Self:
        """Changes some parameters, which takes effect at the next `fit`."""
        known = list(self.get_params())
        for name in params.keys() - known:
            raise ValueError(f"{name!r} is not a parameter of {self!r}, which has {known}")
        vars(self).update(params)
        return self

    def fit(self, X: Any, y: Any = None) -> Self:
        """Finds the clusters. `y` is ignored."""
        params = self.get_params()
        others = params.pop("options") or {}
        self.fit_ = found = fit(X, **(params | others))
        self.n_clusters_, self.states_, self.labels_ = found.k, found.states, found.labels
        self.levels_, self.transition_matrix_ = found.levels, found.transition_matrix
        return self

    def predict(self, X: Any) -> Any:
        """The cluster of every step, as `Fit.transform` gives it."""
        return self._fitted().transform(X, threads=self.threads, progress=self.progress)

    transform = predict

    def fit_predict(self, X: Any, y: Any = None) -> Any:
        """Finds the clusters, and gives that of every step."""
        return self.fit(X).predict(X)

    fit_transform = fit_predict

    def score(self, X: Any, y: Any = None) -> float:
        """The bits a step that the clusters save on `X`. More is better."""
        return self._fitted().score(X, threads=self.threads, progress=self.progress)

    def _fitted(self) -> Fit:
        if hasattr(self, "fit_"):
            return self.fit_
        message = f"this {type(self).__name__} is not fitted yet: call `fit` first"
        if importlib.util.find_spec("sklearn"):
            from sklearn.exceptions import NotFittedError

            raise NotFittedError(message)
        raise ValueError(message)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(
            estimator_type="clusterer",
            target_tags=TargetTags(required=False),
            transformer_tags=TransformerTags(preserves_dtype=[]),
            input_tags=InputTags(one_d_array=True, sparse=True, categorical=True, allow_nan=True),
        )

    def __repr__(self) -> str:
        params = ((it.name, getattr(self, it.name), it.default) for it in dataclasses.fields(self))
        changed = (f"{name}={it!r}" for name, it, usual in params if repr(it) != repr(usual))
        return f"{type(self).__name__}({', '.join(changed)})"
