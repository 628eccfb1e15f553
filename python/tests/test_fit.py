"""What a fit holds and does, whether it is new, unpickled or loaded."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone, is_clusterer
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import bmcscope

ENTROPY = -0.8 * np.log2(0.8) - 0.2 * np.log2(0.1)
RELEASED_RUN = Path(__file__).parents[2] / "tests/formats/run-1"


@pytest.fixture(params=["new", "unpickled", "loaded", "loaded and unpickled"])
def fit(request, fitted):
    if "loaded" in request.param:
        fitted.export("run")
        fitted = bmcscope.load("run")
    return pickle.loads(pickle.dumps(fitted)) if "unpickled" in request.param else fitted


def test_it_holds_the_chain_and_the_spectrum_of_the_counts(fit, steps):
    counts, flows = np.zeros((30, 30)), np.zeros((3, 3))
    np.add.at(counts, (steps[:-1], steps[1:]), 1)
    np.add.at(flows, (fit.labels[steps[:-1]], fit.labels[steps[1:]]), 1)
    left, values, _ = np.linalg.svd(counts)
    assert fit.transition_matrix == pytest.approx(flows / flows.sum(axis=1, keepdims=True))
    assert fit.spectrum[:3] == pytest.approx(values[:3], rel=1e-4)
    assert abs(fit.embedding[:, ::2]) == pytest.approx(abs(left * values)[:, :3], abs=0.05)
    assert [(level.k, level.kept) for level in fit.levels] == [(3, 1.0)]
    assert fit.certainty.shape == (30,) and fit.certainty.min() > 0.99

    table = fit.to_frame()
    assert isinstance(table, pd.DataFrame) and isinstance(fit.to_frame("polars"), pl.DataFrame)
    assert table.state.tolist() == list(range(30)) and np.array_equal(table.cluster, fit.labels)
    assert np.array_equal(table.visits, np.bincount(steps))
    assert "<svg" in fit._repr_html_() and str(fit).startswith("K = 3") and "k=3" in repr(fit)


def test_it_labels_scores_simulates_and_exports(fit, walk, command):
    new = walk(50_000, seed=5)
    assert np.array_equal(fit.transform(new), fit.labels[new])
    assert fit.score(new) == pytest.approx(np.log2(3) - ENTROPY, abs=0.02)
    drawn = fit.simulate(20_000, seed=1)
    assert np.mean(np.diff(drawn % 3) == 0) == pytest.approx(0.8, abs=0.02)

    fit.export("again")
    np.save("new.npy", new)
    assert vars(fit.apply(new)).items() <= command("apply again new.npy").items()
    with pytest.raises(ValueError, match="force=True"):
        fit.export("again")
    fit.export(Path("again"), force=True)


def test_transform_keeps_the_shape_and_places_what_it_can(fitted, steps):
    a, b = fitted.labels[:2]
    assert fitted.transform([1]).tolist() == [b]
    assert fitted.transform(np.array([[0, -1], [1, 1]])).tolist() == [[a, -1], [b, b]]
    assert [it.tolist() for it in fitted.transform([[0, 1], [], [1]])] == [[a, b], [], [b]]
    Path("new.txt").write_text("0 1 1\n1 NA 0\n")
    assert [it.tolist() for it in fitted.transform("new.txt")] == [[a, b, b], [b, -1, a]]
    fitted.apply("new.txt", out="labels.txt")
    assert Path("labels.txt").read_text().startswith(f"{a} {b} {b}\n")
    with pytest.warns(bmcscope.Note, match="never saw 2 states") as notes:
        renamed, lone = fitted.transform([np.where(steps == 4, 104, steps), [0, 99, 1]])
    assert np.array_equal(renamed, fitted.labels[steps]) and lone.tolist() == [a, -1, b]
    assert notes[0].filename == __file__


def test_parquet_comes_back_with_its_own_types(fitted, steps):
    frame = pd.DataFrame({"state": steps[:99], "kind": pd.Categorical(["x", "y", "z"] * 33)})
    frame["took"] = pd.Timedelta(seconds=90)
    frame["time"] = pd.date_range("2024-03-01", periods=99, freq="h", tz="Asia/Tokyo")
    frame.to_parquet("log.parquet")
    fitted.apply("log.parquet", out="out.parquet", group=[])
    written = pd.read_parquet("out.parquet")
    pd.testing.assert_frame_equal(written.drop(columns="cluster"), frame)
    assert pl.read_parquet("out.parquet")["cluster"].to_list() == list(fitted.labels[steps[:99]])


def test_a_folder_of_the_first_release_loads():
    shutil.copytree(RELEASED_RUN, "old")
    fit = bmcscope.load("old")
    assert np.bincount(fit.labels).tolist() == [9, 8, 7] and fit.embedding.shape == (24, 6)
    assert np.array_equal(fit.transform(fit.states), fit.labels)


def test_a_pickle_of_format_1_opens_whole():
    # It is of visitors who keep to their own pages, among which that release found 16 clusters.
    fit = pickle.loads((RELEASED_RUN.parent / "pickle-1/fit.pickle").read_bytes())
    assert [level.k for level in fit.levels] == [3, 6, 16] and fit.k_range is None
    assert fit.transform([0, 1, 2]).tolist() == [7, 5, 1] and fit.summary().startswith("K = 16")
    assert fit.n_transitions == 60 * 29 and len(fit.embedding) == len(fit.certainty) == 60
    fit.export("run")
    bmcscope.load("run").export("again")
    for field in ["labels", "certainty", "levels", "p"]:
        exported = bmcscope.load("again").result["estimates"]["mdl"]
        assert exported[field] == fit.result["estimates"]["mdl"][field]


def test_a_folder_is_not_exported_with_other_data(steps):
    np.save("steps.npy", steps)
    bmcscope.fit("steps.npy").export("run")
    for other in (steps[1:], np.where(steps == 0, 1, np.where(steps == 1, 0, steps))):
        np.save("steps.npy", other)
        with pytest.raises(ValueError, match="no longer those of the stored result"):
            bmcscope.load("run").export("again")


def test_stored_counts_keep_their_far_pairs(topical):
    fit = bmcscope.fit(topical)
    pickle.loads(pickle.dumps(fit)).export("run")
    found, repeated = (it.result["estimates"]["mdl"] for it in (fit, bmcscope.fit(preset="run")))
    assert found["weighing"]["far"] > 0 and found == repeated
    assert bmcscope.fit(topical, window=1).result["estimates"]["mdl"]["weighing"]["far"] == 0


def test_a_pickle_keeps_the_lag_and_outlives_the_file(steps):
    np.save("steps.npy", steps)
    fit = bmcscope.fit("steps.npy", lag=2)
    Path("steps.npy").unlink()
    pickle.loads(pickle.dumps(fit)).export("run")
    assert bmcscope.load("run").apply(steps).n_transitions == len(steps) - 2


def test_resampling_gives_a_range_and_stabilities(steps, fitted):
    fit = pickle.loads(pickle.dumps(bmcscope.fit(steps, resample=4)))
    assert fit.k_range == (3, 3) and fit.stability.tolist() == [1, 1, 1]
    assert fitted.k_range is None and fitted.stability is None


def test_stored_counts_remember_that_visitors_keep_to_their_own_pages():
    random = np.random.default_rng(0)
    visits = [random.choice(random.choice(300, 8), 30) for _ in range(300)]
    fit = bmcscope.fit(visits)
    assert fit.k == 1 and fit.result["dispersion"] > 1.5
    pickle.loads(pickle.dumps(fit)).export("run")
    assert Path("run/thinned.csv").exists() and bmcscope.fit(preset="run").k == 1


def test_lags_and_compare_are_the_commands(fitted, steps, walk, command):
    np.save("steps.npy", steps)
    expected, scan = command("lags steps.npy --lags 1,2"), bmcscope.lags(steps, [1, 2])
    assert scan.timescales.tolist() == [it["timescales"] for it in expected["lags"]]
    assert scan.timescales[0, 0] == pytest.approx(-1 / np.log(0.7), rel=0.1)
    assert (scan.suggested, scan.k.tolist()) == (expected["suggested"], [3, 3])

    np.save("new.npy", walk(seed=9))
    fitted.export("three")
    bmcscope.fit(steps, clusters=2).export("two")
    expected = command("compare two three --on new.npy")
    found = bmcscope.compare("two", fitted, on=walk(seed=9))
    assert (found.difference, list(found.interval)) == (
        expected["difference"],
        expected["interval"],
    )
    assert found.better == 1


def test_simulate_draws_the_chain_that_it_is_given():
    p = np.array([[0.9, 0.1], [0.3, 0.7]])
    steps, labels = bmcscope.simulate(states=40, p=p, alpha=[0.25, 0.75], length=1e5, seed=4)
    assert len(steps) == 100_001 and np.bincount(labels).tolist() == [10, 30]
    flows = np.bincount(2 * labels[steps[:-1]] + labels[steps[1:]]).reshape(2, 2)
    assert flows / flows.sum(axis=1, keepdims=True) == pytest.approx(p, abs=0.01)


def test_any_level_labels_and_scores():
    weights = 1 + 20 * np.kron(np.eye(3), np.ones((3, 3))) + 150 * np.eye(9)
    steps, truth = bmcscope.simulate(states=180, p=weights / weights.sum(axis=1), length=200_000)
    fit = bmcscope.fit(steps)
    assert [level.k for level in fit.levels] == [3, 9]
    assert len(set(zip(fit.levels[0].labels, truth // 3, strict=True))) == 3
    assert np.array_equal(fit.transform(steps, level="coarsest"), fit.to_frame().level_3[steps])
    assert fit.score(steps, clusters=3) < fit.score(steps, clusters=9)


def test_the_estimator_works_in_scikit_learn(walk):
    dtrajs = [walk(2000, seed) for seed in range(4)]
    estimator = bmcscope.BlockMarkovClustering(clusters=2, options={"max_rank": 9})
    assert clone(estimator).get_params() == estimator.get_params() and is_clusterer(estimator)
    with pytest.raises(NotFittedError):
        estimator.predict(dtrajs)
    with pytest.raises(ValueError, match="n_components"):
        estimator.set_params(n_components=3)
    best = GridSearchCV(estimator, {"clusters": [1, 2, 3]}, cv=2).fit(dtrajs).best_estimator_
    assert best.n_clusters_ == 3 and best.labels_.shape == best.states_.shape == (30,)
    assert repr(best) == "BlockMarkovClustering(clusters=3, options={'max_rank': 9})"
    labelled = make_pipeline(pickle.loads(pickle.dumps(best))).fit(dtrajs).predict(dtrajs)
    assert np.array_equal(labelled[1], best.labels_[dtrajs[1]])


def test_dynamics_are_the_commands(log, columns, command):
    log.to_csv("log.csv", index=False)
    options = columns | {"ends": "outcome", "where": "event_time<2025-03-30T01:00Z"}
    bmcscope.fit("log.csv", **options).export("run")
    expected, fit = command("dynamics run"), bmcscope.fit(log, **options)
    for found in (fit.dynamics(), fit.dynamics(log), bmcscope.load("run").dynamics()):
        assert found.result["passages"] == expected["passages"]
        assert found.passages[0, 1].steps.value == expected["passages"][0]["steps"]["value"]
    assert fit.ends.tolist() == bmcscope.load("run").ends.tolist() and fit.ends.sum() < 5

    stored = pickle.loads(pickle.dumps(whole := bmcscope.fit(log, **columns, ends="outcome")))
    stored.export("stored")
    assert bmcscope.load("stored").ends.tolist() == whole.ends.tolist()
    assert bmcscope.fit(preset="stored").ends.tolist() == whole.ends.tolist()
    with pytest.raises(ValueError, match="give `data`"):
        stored.dynamics()


def test_cohorts_and_labels_are_the_commands(log, columns, command):
    log = log.assign(arm=log.case_id.str.len().map({6: "early", 7: "late"}))
    labels = {f"page {state}": "abc"[state % 3] for state in range(24)}
    log.to_csv("log.csv", index=False)
    pd.Series(labels).to_csv("labels.csv", header=False)
    expected = command("run log.csv --method mdl --by arm --labels labels.csv")
    for data, given in ((log, labels), ("log.csv", "labels.csv")):
        fit = bmcscope.fit(data, **columns, by="arm", labels=given)
        assert fit.cohorts == expected["cohorts"] and fit.method == "given"
        assert fit.result["estimates"] == expected["estimates"]
    Path("labels.csv").unlink()
    pickle.loads(pickle.dumps(fit)).export("stored")
    assert bmcscope.load("stored").labels.tolist() == fit.labels.tolist()

    walks = [[0, 1, 0, 1]] * 20 + [[]] + [[0, 0, 0, 1]] * 20
    found = bmcscope.fit(walks, by=["a"] * 21 + ["b"] * 20, labels=[0, 1]).cohorts
    assert [it["p"][0] for it in found["values"]] == [[0, 1], [2 / 3, 1 / 3]]
    with pytest.raises(ValueError, match="one for each of the 41 sequences"):
        bmcscope.fit(walks, by=["a", "b"])


def test_compare_takes_no_side(log, columns):
    log.to_csv("log.csv", index=False)
    early, late = (bmcscope.fit("log.csv", **columns, where=f"event_id{it}3000") for it in "<>")
    with pytest.warns(bmcscope.Note, match="the second was fitted to log.csv"):
        there = bmcscope.compare(early, late, "log.csv")
    assert there.difference == -bmcscope.compare(late, early, "log.csv").difference
    assert there.n_transitions == bmcscope.fit("log.csv", **columns).n_transitions


def test_the_method_that_is_asked_for_is_the_answer(steps):
    fit = bmcscope.fit(steps, method="density,mdl", c=0.99, answer="density")
    assert fit.method == "density" and fit.k < 3
    assert pickle.loads(pickle.dumps(fit)).method == "density"
