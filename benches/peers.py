"""The same work as bmcscope's, done carefully with the usual Python tools. Prints one JSON object.

    python benches/peers.py density FILE [--solver arpack|propack] [--balls blas|tree]
    python benches/peers.py hdbscan FILE
    /usr/bin/python3 benches/peers.py graph-tool FILE

The time leaves out starting Python and importing. The solver is told K_spec, which a user would
have to find by growing k, so the peer is at its best.
"""

import argparse
import json
import math
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, spatial
from scipy.sparse.linalg import svds

Matrix = NDArray[np.floating[Any]]
Labels = NDArray[np.integer[Any]]


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self.last = time.perf_counter()

    def lap(self, stage: str) -> None:
        now = time.perf_counter()
        self.seconds[stage] = now - self.last
        self.last = now


def read_counts(file: Path) -> Any:
    """A trajectory of integers from 0, or text with one sequence a line. Names are sorted."""
    if file.suffix == ".npy":
        states = np.load(file)
        sources, targets, n = states[:-1], states[1:], int(states.max()) + 1
    else:
        lines = [line.split() for line in file.read_text().splitlines()]
        number = {
            name: i for i, name in enumerate(sorted({word for line in lines for word in line}))
        }
        sources = np.array([number[word] for line in lines for word in line[:-1]])
        targets = np.array([number[word] for line in lines for word in line[1:]])
        n = len(number)
    return sparse.csr_matrix((np.ones(len(sources)), (sources, targets)), shape=(n, n))


def embed(counts: Any, k_spec: int, solver: str) -> Matrix:
    n = counts.shape[0]
    d = counts.sum() / n
    if n_trimmed := int(n * math.exp(-d)):
        kept = np.ones(n)
        kept[np.argsort(-np.asarray(counts.sum(axis=0)).ravel(), kind="stable")[:n_trimmed]] = 0
        counts = sparse.diags(kept) @ counts @ sparse.diags(kept)
    # One more than K_spec shows that the next value is below the threshold.
    left, values, right = svds(
        counts, k=k_spec + 1, solver=solver, tol=1e-6, maxiter=10 * k_spec + 1000, random_state=0
    )
    above = values >= d**0.75
    return np.hstack([left[:, above] * values[above], right[above].T * values[above]])


def count_by_blas(points: Matrix, among: Matrix, radius: float) -> Labels:
    """For each point, how many of `among` are near: one single-precision product for each tile."""
    # With |y|²/2 as one more coordinate, the product is x·y - |y|²/2.
    left = np.hstack([points, np.ones((len(points), 1))]).astype(np.float32)
    right = np.hstack([among, -(among**2).sum(axis=1, keepdims=True) / 2]).astype(np.float32)
    bounds = (((points**2).sum(axis=1) - radius**2) / 2).astype(np.float32)
    counts = np.zeros(len(points), dtype=np.int64)
    for row in range(0, len(left), 512):
        rows = slice(row, row + 512)
        for column in range(0, len(right), 2048):
            near = left[rows] @ right[column : column + 2048].T >= bounds[rows, None]
            counts[rows] += near.view(np.uint8).sum(axis=1, dtype=np.uint16)
    return counts


def count_by_tree(points: Matrix, among: Matrix, radius: float) -> Labels:
    tree = spatial.cKDTree(among)
    return np.asarray(tree.query_ball_point(points, radius, return_length=True, workers=-1))


def density(points: Matrix, d: float, balls: str) -> Labels:
    n = len(points)
    radius, min_size = math.sqrt(d**1.9 / n), n / d**0.8
    count = count_by_blas if balls == "blas" else count_by_tree
    sizes = count(points, points, radius)
    labels = np.full(n, -1)
    centres: list[int] = []
    while sizes.max() >= min_size:
        centre = int(sizes.argmax())
        distances = np.linalg.norm(points - points[centre], axis=1)
        covered = (distances <= radius) & (labels < 0)
        labels[covered] = len(centres)
        centres.append(centre)
        # Only a centre within two radii of this one can lose a point.
        reached = distances <= 2 * radius
        sizes[reached] -= count(points[reached], points[covered], radius)
        sizes[centre] = 0
    if centres:
        rest = labels < 0
        labels[rest] = spatial.distance.cdist(points[rest], points[centres]).argmin(axis=1)
    return labels


def block_model(counts: Any, tools: Any) -> Labels:
    """graph-tool's flat model with its defaults, on the counts as a multigraph."""
    entries = counts.tocoo()
    graph = tools.Graph(directed=True)
    graph.add_vertex(counts.shape[0])
    weights = graph.new_edge_property("int")
    graph.add_edge_list(
        np.column_stack([entries.row, entries.col, entries.data.astype(int)]), eprops=[weights]
    )
    state = tools.minimize_blockmodel_dl(graph, state_args={"eweight": weights})
    return np.unique(state.get_blocks().a, return_inverse=True)[1]


def solve(options: argparse.Namespace, tools: Any) -> dict[str, Any]:
    watch = Stopwatch()
    counts = read_counts(options.file)
    n = counts.shape[0]
    watch.lap("counting")
    if options.work == "graph-tool":
        labels = block_model(counts, tools)
    else:
        points = embed(counts, options.k_spec, options.solver)
        watch.lap("singular values")
        d = counts.sum() / n
        if options.work == "hdbscan":
            labels = tools(math.ceil(n / d**0.8), n_jobs=-1, copy=False).fit_predict(points)
        else:
            labels = density(points, d, options.balls)
    watch.lap("clustering")
    seconds = {**watch.seconds, "total": sum(watch.seconds.values())}
    return {"k": int(labels.max()) + 1, "labels": labels.tolist(), "seconds": seconds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", choices=["density", "hdbscan", "graph-tool"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--k-spec", type=int, default=10)
    parser.add_argument("--solver", choices=["arpack", "propack"], default="propack")
    parser.add_argument("--balls", choices=["blas", "tree"], default="blas")
    parser.add_argument("--repeats", type=int, default=1, help="the fastest is reported")
    options = parser.parse_args()
    tools: Any = None
    if options.work == "graph-tool":
        import graph_tool.all

        tools = graph_tool.all
        tools.seed_rng(1)
    elif options.work == "hdbscan":
        from sklearn.cluster import HDBSCAN

        tools = HDBSCAN
    results = [solve(options, tools) for _ in range(options.repeats)]
    print(json.dumps(min(results, key=lambda result: result["seconds"]["total"])))


if __name__ == "__main__":
    main()
