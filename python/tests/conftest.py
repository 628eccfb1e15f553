"""The tests run against the installed wheel, each in an empty folder."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bmcscope


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture(scope="session")
def script():
    return str(Path(sys.executable).with_name("bmcscope"))


@pytest.fixture(scope="session")
def command(script):
    """Runs the wheel's command, and gives its JSON."""

    def run(arguments):
        done = subprocess.run([script, *arguments.split(), "--json"], capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return json.loads(done.stdout)

    return run


@pytest.fixture(scope="session")
def walk():
    """Draws from a chain that stays among the states of one remainder by 3, eight times in ten."""

    def draw(length=12_000, seed=0, n_states=30):
        random = np.random.default_rng(seed)
        clusters = np.cumsum(random.choice(3, length, p=[0.8, 0.1, 0.1])) % 3
        return 3 * random.integers(n_states // 3, size=length) + clusters

    return draw


@pytest.fixture(scope="session")
def steps(walk):
    return walk()


@pytest.fixture(scope="session")
def topical():
    """Visits that mostly keep to one of 12 topics of 40 pages, with some returns and reloads."""
    random = np.random.default_rng(0)
    own = 40 * random.integers(12, size=(400, 1)) + random.integers(40, size=(400, 12))
    pages = np.where(random.random(own.shape) < 0.8, own, random.integers(480, size=own.shape))
    return list(pages[:, [0, 1, 2, 3, 2, 4, 5, 5, 6, 7, 6, 8, 9, 10, 11, 10]])


@pytest.fixture(scope="session")
def fitted(steps):
    return bmcscope.fit(steps)


@pytest.fixture(scope="session")
def log(walk):
    """An event log whose cases are interleaved and out of order, with ties and empty cells."""
    random, n_rows = np.random.default_rng(1), 6000
    minutes = np.arange(n_rows) % 100 // 2 * 2 + np.arange(n_rows) % 100 // 50 * 90
    frame = pd.DataFrame(
        {
            "case_id": [f"case {row // 100}" for row in range(n_rows)],
            "event_time": pd.Timestamp("2025-03-30", tz="Europe/Oslo")
            + pd.to_timedelta(minutes, "min"),
            "activity": [f"page {state}" for state in walk(n_rows, 1)],
        }
    )
    frame.loc[random.random(n_rows) < 0.02, "activity"] = None
    frame.loc[random.random(n_rows) < 0.01, "case_id"] = None
    frame.loc[0, ["case_id", "activity"]] = None, "in no case"
    frame.loc[1, ["case_id", "activity"]] = "alone", "leads nowhere"
    return frame.sample(frac=1, random_state=2, ignore_index=True).assign(event_id=range(n_rows))


@pytest.fixture(scope="session")
def columns():
    return {"state": "activity", "group": "case_id", "time": "event_time"}


@pytest.fixture(scope="session")
def counts_of():
    """The counts behind a fit, by pair of names."""

    def counts(fit):
        names, entries = fit.result["states"], fit._origin.portable().entries.reshape(-1, 3)
        return {(names[x], names[y]): count for x, y, count in entries.tolist()}

    return counts


@pytest.fixture(scope="session")
def of_counts():
    """The estimates of a result, without what counts cannot give."""

    def estimates(result):
        return {
            name: it | {"starts": None, "ends": None} for name, it in result["estimates"].items()
        }

    return estimates


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """Spark in local mode, on the loopback address alone."""
    from pyspark.sql import SparkSession

    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "3",
        "spark.sql.files.maxPartitionBytes": "100k",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with SparkSession.builder.master("local[2]").config(map=settings).getOrCreate() as session:
            yield session
