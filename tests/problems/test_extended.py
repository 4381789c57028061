"""The problems for tuning and for testing, against outside values and the rule that splits them."""

import json
import re
from hashlib import sha256
from itertools import compress, product
from pathlib import Path

import numpy as np
import pytest

import conglo
from conglo.problems.extended.jumps import EXPOSURES

TESTS = Path(__file__).parents[1]
# `x` is a minimiser found by SciPy. `reference` is the value that the literature quotes, but for
# g21 and hanging-chain (closed forms), covering-ellipsoid (the optimum of its dual) and
# sparse-portfolio (enumerated below).
RECORDS = [json.loads(line) for line in (TESTS / "data/minimizers.jsonl").read_text().splitlines()]
BY_NAME = {record["problem"]: record for record in RECORDS}


def of_kind(kind):
    return [record["problem"] for record in RECORDS if record["kind"] == kind]


@pytest.mark.parametrize("name", BY_NAME)
def test_a_feasible_point_attains_the_optimum(name):
    problem, record = conglo.problems.load(name), BY_NAME[name]
    noisy = record["kind"] == "noisy"
    f, g, h = problem.evaluate(record["x"])
    assert problem.space.snap(record["x"]).tolist() == record["x"]
    assert (g <= 0).all()
    assert (abs(h) <= (1e-4 if noisy else 1e-8)).all()
    assert f == pytest.approx(problem.optimum, rel=1e-4 if noisy else 1e-7)
    # Some references have only five digits.
    assert problem.optimum == pytest.approx(record["reference"], rel=4e-5)


@pytest.mark.parametrize("name", of_kind("failing"))
def test_a_third_of_the_box_fails(name):
    problem = conglo.problems.load(name)
    points = problem.space.from_unit(np.random.default_rng(0).random((2000, problem.space.size)))
    assert 1 / 3 < np.mean([np.isnan(problem.evaluate(x)[0]) for x in points]) < 3 / 4


@pytest.mark.parametrize(("name", "size"), [("hs66-noisy", 1e-5), ("hs71-noisy", 1e-6)])
def test_noise_is_repeatable_and_of_the_stated_size(name, size):
    problem, x = conglo.problems.load(name), np.array(BY_NAME[name]["x"])
    values = [problem.evaluate(x * (1 + k * 1e-15))[0] for k in range(200)]
    assert np.ptp(values) / values[0] == pytest.approx(2 * size, rel=0.05)
    assert problem.evaluate(x)[0] == values[0]


@pytest.mark.parametrize(("name", "digits"), [("hs64-rounded", 5), ("hs72-rounded", 6)])
def test_rounding_keeps_the_stated_digits(name, digits):
    f = conglo.problems.load(name).evaluate(BY_NAME[name]["x"])[0]
    assert f == float(f"{f:.{digits}g}") != float(f"{f:.{digits - 1}g}")


def test_no_choice_of_assets_beats_the_sparse_portfolio():
    problem, values = conglo.problems.load("sparse-portfolio"), []
    covariance = EXPOSURES.T @ EXPOSURES + 0.05 * np.eye(12)
    for is_held in product([False, True], repeat=12):
        held, x = list(compress(range(12), is_held)), np.zeros(12)
        x[held] = np.linalg.solve(covariance[np.ix_(held, held)], np.ones(len(held)))
        if held and (x >= 0).all():
            values.append(problem.evaluate(x / x.sum())[0])
    assert min(values) == pytest.approx(problem.optimum, rel=1e-10)


def test_the_manuals_split_follows_the_rule():
    manual = (TESTS.parent / "docs/problems.md").read_text()
    listed = dict(re.findall(r"^\| `([\w-]+)` .*\| (tuning|held-out) \|", manual, re.MULTILINE))
    expected = {}
    for kind in {record["kind"] for record in RECORDS}:
        names = sorted(of_kind(kind), key=lambda name: sha256(name.encode()).digest())
        expected |= {name: "held-out" if i % 2 else "tuning" for i, name in enumerate(names)}
    assert listed == expected
