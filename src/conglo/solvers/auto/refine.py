"""Local searches: which method takes over from which, and what their ends say of the problem."""

from collections import deque

import numpy as np

from conglo.solvers.auto.cube import Cube, Trial
from conglo.solvers.auto.cuts import follow_kinks
from conglo.solvers.auto.differences import Differences
from conglo.solvers.auto.model import Model
from conglo.solvers.auto.neighbours import try_neighbours
from conglo.solvers.auto.settings import Settings
from conglo.solvers.auto.sqp import Descent, Ending, Rival

SAME_PLACE = 0.03
ZOOMS = 6


class Refiner:
    """`minima` counts the different ends of searches so far, and `rival` holds the best."""

    def __init__(self, cube: Cube, rng: np.random.Generator, settings: Settings) -> None:
        self._cube, self._rng, self._settings = cube, rng, settings
        has_choice = len(cube.stretched) and not cube.lattice_size
        self._plain = Cube(cube.evaluator, logarithms=False) if has_choice else cube
        self._differences = Differences(rng, settings.uses("noise"))
        self._ends: deque[Trial] = deque(maxlen=50)
        self.rival: Rival | None = None
        self.searches = self.minima = self.records = 0
        self.is_in_doubt = True  # until the best search has converged

    def refine(self, start: Trial, reach: float, hold_integers: bool = False) -> Trial:
        if start.failed:
            return start
        # The coordinates shape the basins, so searches after the first use either kind.
        rival = self.rival
        cube = self._plain if rival and self._rng.random() < 0.5 else self._cube
        rival = rival and rival._replace(end=cube.adopt(rival.end, self._cube))
        with self._cube.evaluator.local_search():
            end, ending = self._search(
                cube, cube.adopt(start, self._cube), reach, hold_integers, rival
            )
            if not rival or end.rank < rival.end.rank:
                cube, end, ending = self._zoom_in(cube, end, ending)
        end = self._cube.adopt(end, cube)
        self.searches += 1
        if ending != "known":
            self._note(end, ending, moved=end.rank != start.rank)
        return end

    def _search(
        self, cube: Cube, start: Trial, reach: float, hold_integers: bool, rival: Rival | None
    ) -> tuple[Trial, Ending]:
        differences, uses = self._differences, self._settings.uses

        def leads(trial: Trial) -> bool:
            return not rival or trial.rank < rival.end.rank

        def descend(at: Trial, reach: float, hold: bool = False) -> tuple[Model, Ending]:
            model = Model(cube, differences, at, reach, uses("diagonal"))
            if hold and len(cube.integers) and len(cube.reals):
                Descent(model, reach, False, uses("secants")).run(rival)
            return model, Descent(model, reach, True, uses("secants")).run(rival)

        differences.begin_search()
        model, ending = descend(start, reach, hold_integers)
        if ending == "noisy" or (ending != "known" and differences.find_noise(cube, start)):
            model, ending = descend(model.at, reach)
        if ending in ("converged", "stalled") and leads(model.at) and model.is_biased():
            differences.central = True
            model.refresh(cube.reals, learn=False)
            ending = Descent(model, reach, False, uses("secants")).run()
            differences.central = False
        if ending == "stalled" and len(cube.reals):
            at = model.at
            if uses("cuts"):
                at = follow_kinks(cube, differences, self._rng, at, rival)
            if not leads(at):
                return at, ending
            model, ending = descend(at, 0.01)
            if at.rank < model.at.rank:
                return at, "stalled"
        if leads(model.at) and len(cube.integers) and uses("neighbours"):
            return try_neighbours(model, uses("secants")), ending
        return model.at, ending

    def _zoom_in(self, cube: Cube, end: Trial, ending: Ending) -> tuple[Cube, Trial, Ending]:
        for _ in range(ZOOMS):
            if (window := cube.zoomed(end.u)) is None:
                break
            closer, how = self._search(window, window.adopt(end, cube), 0.1, False, None)
            if not is_lower(closer, end):
                break
            cube, end, ending = window, closer, how
        return cube, end, ending

    def _note(self, end: Trial, ending: Ending, moved: bool) -> None:
        if ending in ("stalled", "blocked") or not any(
            _is_same(end, other) for other in self._ends
        ):
            self.minima += 1
            self._ends.append(end)
        if self.rival is None or is_lower(end, self.rival.end):
            self.is_in_doubt = ending != "converged"
        if self.rival is None:
            self.rival = Rival(end)
            return
        best = self.rival.end
        agrees = abs(end.f - best.f) <= 1e-9 * max(abs(best.f), 1e-3)
        agrees = agrees and moved and not (end.violation or best.violation)
        if end.rank < best.rank:
            self.records += not agrees
            self.rival = Rival(end, agrees)
        elif agrees:
            self.rival = Rival(best, confirmed=True)


def is_lower(one: Trial, other: Trial) -> bool:
    """Better by the feasibility rules, and by more than the last digits."""
    if other.violation:
        return one.violation < 0.99 * other.violation
    return not one.violation and one.f + 1e-7 * abs(one.f) < other.f


def _is_same(one: Trial, other: Trial) -> bool:
    return abs(one.f - other.f) <= 1e-7 * abs(other.f) or np.abs(one.u - other.u).max() < SAME_PLACE
