"""Which strategy spends the next evaluations, and when to stop."""

from collections.abc import Callable

import numpy as np

from conglo.solvers.auto import lattice
from conglo.solvers.auto.cube import Cube, Trial
from conglo.solvers.auto.evolution import Evolution
from conglo.solvers.auto.refine import Refiner, is_lower
from conglo.solvers.auto.settings import Settings
from conglo.solvers.auto.survey import Survey

FIRST_SAMPLE = 3
RUGGED = 8  # After this many searches, each to a new minimum, evolution gets as much as the survey.
LONG_RUN = 30_000  # So it does after this many evaluations.


class Schedule:
    """Strategies take turns, so that each gets a share of the evaluations that suits its yield."""

    def __init__(self, cube: Cube, rng: np.random.Generator, settings: Settings) -> None:
        self._cube, self._evaluator, self._rng, self._settings = cube, cube.evaluator, rng, settings
        self._refiner = Refiner(cube, rng, settings)
        self._survey = Survey(cube, rng, settings.uses("focus"))
        self._evolution = Evolution(cube, rng)
        self._kicks = self._kick_finds = 0
        self._spent: dict[str, int] = cube.evaluator.details.setdefault("evaluations", {})
        self._last_gain = 0
        self._level: Trial | None = None

    def run(self) -> None:
        cube = self._cube
        strategies: dict[str, Callable[[], None]] = {
            "lattice": lambda: lattice.search_lattice(cube, self._rng),
            "polish": lambda: self._refine(cube.incumbent(), 0.05),
            "kicks": self._kick,
            "survey": self._explore,
            "evolution": self._evolve,
        }
        self._take_turn("first", self._begin)
        # Stride scheduling: a turn moves a strategy's clock on by its cost over its share.
        clocks = dict.fromkeys(strategies, 0.0) | {"evolution": 100.0 * cube.size}
        while not (lattice.finish_lattice(cube) or self._has_settled()):
            shares = self._shares()
            name = min(shares, key=clocks.__getitem__)
            for idle in clocks.keys() - shares.keys():
                clocks[idle] = max(clocks[idle], clocks[name])
            cost = max(self._take_turn(name, strategies[name]), 2 * cube.size)
            clocks[name] += cost / shares[name]

    def _take_turn(self, name: str, strategy: Callable[[], None]) -> int:
        before = self._evaluator.nfev
        try:
            strategy()
        finally:  # The evaluator ends a run by raising.
            self._spent[name] = self._spent.get(name, 0) + self._evaluator.nfev - before
        return self._evaluator.nfev - before

    def _shares(self) -> dict[str, float]:
        """Kicks get more while they end in new minima, and evolution the more minima there are."""
        cube, refiner, age = self._cube, self._refiner, self._evaluator.nfev / LONG_RUN
        shares = {}
        if refiner.rival:
            if cube.lattice_size and cube.size <= lattice.MOST_VARIABLES:
                shares["lattice"] = 3 / (1 + 30 * age + len(cube.known) / 300)
            if _is_progress(cube.incumbent(), refiner.rival.end):
                shares["polish"] = 1.0
            if cube.size > 2:
                shares["kicks"] = 1.2 * ((self._kick_finds + 1) / (self._kicks + 1.5)) ** 2
        all_new = refiner.minima / max(refiner.searches, 1)
        ruggedness = (refiner.minima / RUGGED) ** 2 * all_new**4
        doubt = 1 if refiner.is_in_doubt else 0.01
        shares["survey"] = 1.0
        shares["evolution"] = min(doubt + ruggedness + min(age**3, 3), 20)
        return {name: share for name, share in shares.items() if name not in self._settings.without}

    def _refine(self, start: Trial, reach: float, hold_integers: bool = False) -> None:
        self._survey.mark(self._refiner.refine(start, reach, hold_integers))

    def _begin(self) -> None:
        if (x0 := self._evaluator.x0) is not None:
            self._evaluator.evaluate_one(x0)
            self._refine(self._cube.incumbent(), 0.2)
        self._refine(self._survey.draw(FIRST_SAMPLE), 0.5)

    def _explore(self) -> None:
        self._survey.extend()
        for start in self._survey.starts(2):
            self._refine(start, 0.2)

    def _kick(self) -> None:
        """Throw a few variables of the best point far off, and search from there."""
        rng, refiner, u = self._rng, self._refiner, self._cube.incumbent().u
        thrown = rng.choice(len(u), min(len(u), rng.geometric(0.6)), replace=False)
        u[thrown] = (u[thrown] + rng.uniform(0.2, 0.8, len(thrown))) % 1
        known = refiner.minima + refiner.records
        self._refine(self._cube.evaluate_one(u), 0.3, hold_integers=True)
        self._kicks += 1
        self._kick_finds += refiner.minima + refiner.records - known

    def _evolve(self) -> None:
        generations = 1 + min(self._evaluator.nfev // 3000, 20)  # Longer turns cost less time.
        if leader := self._evolution.advance(generations):
            self._refine(leader, 0.05)

    def _has_settled(self) -> bool:
        """The stopping rule. A run with a budget or a target only notes when it first held."""
        evaluator, best, refiner = self._evaluator, self._cube.incumbent(), self._refiner
        if self._level is None or _is_progress(best, self._level):
            self._last_gain, self._level = evaluator.nfev, best
        patience = max(self._last_gain, (self._cube.size + 1) * (150 + 25 * refiner.minima))
        is_unsure = refiner.is_in_doubt and not self._evolution.has_ended
        if best.violation or is_unsure or evaluator.nfev - self._last_gain < patience:
            return False
        evaluator.details.setdefault("settled", evaluator.nfev)
        return evaluator.open_ended


def _is_progress(trial: Trial, other: Trial) -> bool:
    """Where f is near zero, any last digit is lower by far. So the point must have moved too."""
    has_moved = bool(other.violation or np.abs(trial.u - other.u).max() > 1e-5)
    return has_moved and is_lower(trial, other)
