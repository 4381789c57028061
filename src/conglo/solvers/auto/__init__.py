"""`auto`: one solver without settings. docs/auto.md describes it, and what each part is worth."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from conglo.evaluator import Evaluator
from conglo.solvers.auto import lattice
from conglo.solvers.auto.cube import Cube, Trial
from conglo.solvers.auto.evolution import Evolution
from conglo.solvers.auto.refine import Refiner
from conglo.solvers.auto.settings import Settings
from conglo.solvers.auto.survey import Survey

NP, AGED = 2, 3
FIRST, WK, WR, WL, DED, LONG, DEMAX, R1, RK = 5, 1.2, 0.5, 3.0, 25, 30000, 20, 0.2, 0.3


def auto(evaluator: Evaluator, rng: np.random.Generator, settings: Settings) -> None:
    cube = Cube(evaluator, settings.uses("logarithms"))
    if not cube.size:
        evaluator.evaluate_one(evaluator.space.lower)
        return
    search = Search(cube, rng, settings)
    with np.errstate(all="ignore"):
        search.run()


class Search:
    """Strategies take turns, so that each gets a share of the evaluations that suits its yield."""

    def __init__(self, cube: Cube, rng: np.random.Generator, settings: Settings) -> None:
        self.cube, self.evaluator, self.rng, self.settings = cube, cube.evaluator, rng, settings
        self.refiner = Refiner(cube, rng, settings)
        self.survey = Survey(cube, rng, settings.uses("focus"))
        self.evolution = Evolution(cube, rng)
        self.turns: Counter[str] = Counter()
        self.finds: Counter[str] = Counter()
        self.last_gain = 0
        self.level: Trial | None = None

    def run(self) -> None:
        evaluator, n = self.evaluator, self.cube.size
        strategies: dict[str, Callable[[], object]] = {
            "lattice": lambda: lattice.search_lattice(self.cube, self.rng),
            "restarts": lambda: self.refine(self.survey.draw(2), 0.5),
            "kicks": self.kick,
            "survey": self.explore,
            "polish": lambda: self.refine(self.cube.incumbent(), 0.05),
            "evolution": self.evolve,
        }
        if evaluator.x0 is not None:
            evaluator.evaluate_one(evaluator.x0)
            self.refine(self.cube.incumbent(), 0.2)
        self.refine(self.survey.draw(min(n + 1, FIRST)), 0.5)
        # Stride scheduling: a turn moves a strategy's clock on by its cost over its share.
        clocks = dict.fromkeys(strategies, 0.0) | {"evolution": 100.0 * n}
        spent = evaluator.details["evaluations"] = Counter(first=evaluator.nfev)
        while not (lattice.finish_lattice(self.cube) or self.has_settled()):
            shares = self.shares()
            name = min(shares, key=clocks.__getitem__)
            for idle in clocks.keys() - shares.keys():
                clocks[idle] = max(clocks[idle], clocks[name])
            before, found = evaluator.nfev, self.refiner.minima + self.refiner.records
            strategies[name]()
            spent[name] += evaluator.nfev - before
            self.turns[name] += 1
            self.finds[name] += self.refiner.minima + self.refiner.records - found
            clocks[name] += max(evaluator.nfev - before, 2 * n) / shares[name]

    def shares(self) -> dict[str, float]:
        """Starts get more while they end in new minima, and evolution the more minima there are."""
        cube, n, refiner = self.cube, self.cube.size, self.refiner
        age = self.evaluator.nfev / LONG

        def novelty(name: str) -> float:
            return ((self.finds[name] + 1) / (self.turns[name] + 1.5)) ** NP

        shares = {
            "survey": 1.0,
            "evolution": min((refiner.minima / DED) ** 2 + min(age**3, AGED) + 0.01, DEMAX),
        }
        if refiner.rival:
            has_lattice = cube.lattice_size and n <= lattice.MOST_VARIABLES
            shares = {
                "lattice": WL / (1 + 30 * age) if has_lattice else 0,
                "polish": 1.0 if _is_progress(cube.incumbent(), refiner.rival.end) else 0,
                "restarts": WR * novelty("restarts"),
                "kicks": WK * novelty("kicks") if n > 2 else 0,
            } | shares
        return {
            name: share
            for name, share in shares.items()
            if share and name not in self.settings.without
        }

    def refine(self, start: Trial, reach: float, hold_integers: bool = False) -> None:
        self.survey.mark(self.refiner.refine(start, reach, hold_integers))

    def explore(self) -> None:
        self.survey.extend()
        for start in self.survey.starts(2):
            self.refine(start, R1)

    def kick(self) -> None:
        """Throw a few variables of the best point far off, and search from there."""
        u, n = self.cube.incumbent().u, self.cube.size
        thrown = self.rng.choice(n, min(n, self.rng.geometric(0.6)), replace=False)
        u[thrown] = (u[thrown] + self.rng.uniform(0.2, 0.8, len(thrown))) % 1
        self.refine(self.cube.evaluate_one(u), RK, hold_integers=True)

    def evolve(self) -> None:
        if leader := self.evolution.advance(1 + min(self.evaluator.nfev // 3000, 20)):
            self.refine(leader, 0.05)

    def has_settled(self) -> bool:
        """The stopping rule. A run with a budget or a target only notes when it first held."""
        evaluator, best = self.evaluator, self.cube.incumbent()
        if _is_progress(best, self.level):
            self.last_gain, self.level = evaluator.nfev, best
        patience = max(self.last_gain, (self.cube.size + 1) * (150 + 25 * self.refiner.minima))
        if best.violation or evaluator.nfev - self.last_gain < patience:
            return False
        evaluator.details.setdefault("settled", evaluator.nfev)
        return evaluator.open_ended


def _is_progress(trial: Trial, other: Trial | None) -> bool:
    """Better by more than the last digits, which matters most where f is near zero."""
    if other is None or trial.violation < 0.99 * other.violation:
        return True
    is_lower = not trial.violation and trial.f + 1e-7 * abs(trial.f) < other.f
    return is_lower and np.abs(trial.u - other.u).max() > 1e-5
