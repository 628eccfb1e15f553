"""Community detection on the counts as a directed, weighted graph, with each tool's defaults.

Only the search is timed. Reading the file and building the graph are not.
"""

import random
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .work import Solve, Stopwatch, Work, read_counts

SEED = 1
# Builds a tool's graph from a COO matrix, and returns the search for each state's label.
Tool = Callable[[Any], Callable[[], Any]]


def igraph_of(counts: Any) -> Any:
    import igraph

    edges = np.column_stack([counts.row, counts.col]).tolist()
    weights = {"weight": counts.data.tolist()}
    return igraph.Graph(counts.shape[0], edges, directed=True, edge_attrs=weights)


def leidenalg(counts: Any) -> Callable[[], Any]:
    from leidenalg import ModularityVertexPartition, find_partition

    graph = igraph_of(counts)
    return lambda: (
        find_partition(graph, ModularityVertexPartition, weights="weight", seed=SEED).membership
    )


def igraph_leiden(counts: Any) -> Callable[[], Any]:
    """Run to convergence, where its default stops after two iterations."""
    graph = igraph_of(counts)

    def search() -> Any:
        random.seed(SEED)
        return graph.community_leiden("modularity", weights="weight", n_iterations=-1).membership

    return search


def infomap(counts: Any) -> Callable[[], Any]:
    """The top level of its hierarchy."""
    from infomap import Infomap

    network: Any = Infomap(directed=True, silent=True, seed=SEED)
    network.add_nodes(range(counts.shape[0]))
    network.add_links(np.column_stack([counts.row, counts.col, counts.data]))

    def search() -> Any:
        network.run()
        modules = network.get_modules(depth_level=1)
        return [modules[state] for state in range(counts.shape[0])]

    return search


def graph_tool(counts: Any) -> Callable[[], Any]:
    """The flat block model, on the counts as a multigraph."""
    from graph_tool.all import Graph, minimize_blockmodel_dl, seed_rng

    graph = Graph(counts.shape[0], directed=True)
    weights = graph.new_edge_property("int")
    edges = np.column_stack([counts.row, counts.col, counts.data.astype(int)])
    graph.add_edge_list(edges, eprops=[weights])

    def search() -> Any:
        seed_rng(SEED)
        np.random.seed(SEED)
        return minimize_blockmodel_dl(graph, state_args={"eweight": weights}).get_blocks().a.copy()

    return search


def prepare(tool: Tool, options: Namespace) -> Solve:
    counts, names = read_counts(options.file)
    search = tool(counts.tocoo())
    states = names or list(map(str, range(counts.shape[0])))

    def solve(watch: Stopwatch) -> dict[str, Any]:
        found = search()
        watch.lap("clustering")
        clusters, labels = np.unique(found, return_inverse=True)
        return {"k": len(clusters), "labels": labels.tolist(), "states": states}

    return solve


WORKS: dict[str, Work] = {
    "leidenalg": partial(prepare, leidenalg),
    "igraph": partial(prepare, igraph_leiden),
    "Infomap": partial(prepare, infomap),
    "graph-tool": partial(prepare, graph_tool),
}
