"""Bad input is refused in Python's words."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import bmcscope

STEPS = np.array([0, 1, 2, 0, 1])
COUNTS = sparse.csr_array([[1, 2], [3, 4]])
FRAME = pd.DataFrame({"page": list("aba"), "at": [1, None, 3], "day": ["soon"] * 3})


@pytest.mark.parametrize(
    "data, options, error, words",
    [
        (None, {}, TypeError, "`data` is of type NoneType"),
        ({1: 2}, {}, TypeError, "`data` is of type dict"),
        ([], {}, ValueError, "no transitions"),
        ([[], []], {}, ValueError, "no transitions"),
        ([1, 1], {}, ValueError, "only one state"),
        ([[1, 2], 3], {}, TypeError, "single value 3"),
        ([{1}, {2}], {}, TypeError, "cannot be a state"),
        ([1, "1"], {}, ValueError, "both 1 and '1'"),
        (np.array([0.5, 1]), {}, ValueError, "0.5"),
        (np.array([np.inf, 1]), {}, ValueError, "inf"),
        (np.zeros((2, 2, 2)), {}, ValueError, "3 dimensions"),
        ([np.zeros((2, 3))], {}, ValueError, "shape (2, 3)"),
        (STEPS, {"lag": 0}, ValueError, "`lag` is 0"),
        (STEPS, {"lag": -1}, ValueError, "`lag` is -1"),
        (STEPS, {"lag": 1.5}, TypeError, "`lag` is 1.5"),
        (STEPS, {"lag": 9}, ValueError, "lag=9 is longer"),
        (STEPS, {"clusters": "3"}, TypeError, "`clusters` is '3'"),
        (STEPS, {"clusters": 0}, ValueError, "`clusters` is 0"),
        (STEPS, {"seed": 2**200}, ValueError, "`seed`"),
        (STEPS, {"method": "mld"}, ValueError, "`method`: there is no method"),
        (STEPS, {"a": np.nan}, ValueError, "`a` is NaN"),
        (STEPS, {"balance": "yes"}, TypeError, "`balance`"),
        (STEPS, {"level": "middle"}, ValueError, "'coarsest'"),
        (STEPS, {"holdout": 20}, ValueError, "`holdout` is 20"),
        (STEPS, {"threads": 0}, ValueError, "`threads` is 0"),
        (STEPS, {"states": 2}, ValueError, "`states` is 2"),
        (STEPS, {"n_clusters": 2}, TypeError, "did you mean 'clusters'"),
        (STEPS, {"state": "page"}, TypeError, "`state` cannot be used"),
        (COUNTS, {"lag": 2}, ValueError, "`lag` is 2"),
        (COUNTS / 4, {}, ValueError, "count 0.25"),
        (COUNTS.toarray(), {}, ValueError, 'format="counts"'),
        (-COUNTS, {}, ValueError, "count -1"),
        (COUNTS[:1], {}, ValueError, "shape (1, 2)"),
        (FRAME, {}, TypeError, "needs `state`"),
        (FRAME, {"state": "pages"}, ValueError, "`state` is 'pages'"),
        (FRAME, {"state": "page", "group": [], "time": "at"}, ValueError, "position 1"),
        (FRAME, {"state": "page", "group": [], "time": "day"}, ValueError, "soon"),
        (pl.LazyFrame({"page": [1]}), {}, TypeError, "collect"),
        ("absent.txt", {}, FileNotFoundError, "absent.txt"),
        ("log.csv", {}, ValueError, "`state`"),
        ("log.csv", {"format": "tables"}, ValueError, "`format`"),
        ("log.csv", {"state": "what", "time": "when"}, ValueError, "time="),
    ],
)
def test_fit_names_the_argument_and_never_a_flag(data, options, error, words):
    Path("log.csv").write_text("who,what,when\nann,a,soon\nann,b,later\nbob,a,3\n")
    options = {"format": "table"} | options if isinstance(data, str) else options
    with pytest.raises(error, match=re.escape(words)) as raised:
        bmcscope.fit(data, **options)
    assert "--" not in str(raised.value)


def test_so_do_the_other_functions(fitted, steps):
    Path("empty").mkdir()
    for words, call in {
        "no state in common": lambda: fitted.score(["a", "b"]),
        "such as": lambda: fitted.transform(["a"]),
        "no order": lambda: fitted.transform(COUNTS),
        "no choice of lag": lambda: bmcscope.lags(COUNTS),
        "`lags` has 9": lambda: bmcscope.lags(STEPS, [9]),
        "`clusters` is 7": lambda: fitted.transform(steps, clusters=7),
        "lag=1 and .* lag=2": lambda: bmcscope.compare(fitted, bmcscope.fit(steps, 2), steps),
        "`length` is 0": lambda: fitted.simulate(0),
        r"p\[0\] sums": lambda: bmcscope.simulate(p=[[0.5]]),
        "not a run folder": lambda: bmcscope.load("empty"),
    }.items():
        with pytest.raises(ValueError, match=words):
            call()


def test_notes_are_warnings():
    with pytest.warns(bmcscope.Note, match="min_count=2 dropped 1 rare state"):
        bmcscope.fit([0, 1] * 50 + [2], min_count=2)
    with pytest.warns(bmcscope.Note, match="give it as `group`"):
        bmcscope.fit(pd.concat([FRAME] * 50), state="page")
