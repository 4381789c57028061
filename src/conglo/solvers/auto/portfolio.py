"""The searches of a run, and the loop that gives them their turns."""

from collections.abc import Callable

from conglo.solvers.auto import surrogate
from conglo.solvers.auto.averaging import Averaging
from conglo.solvers.auto.cma import CovarianceAdaptation
from conglo.solvers.auto.coordinates import Coordinates
from conglo.solvers.auto.frame import Frame, wide_frame
from conglo.solvers.auto.jumps import look_for_jumps
from conglo.solvers.auto.kicks import Kicks
from conglo.solvers.auto.lanes import Lane, Rounds
from conglo.solvers.auto.local.corrections import LANDING_STEPS
from conglo.solvers.auto.local.search import POLISH_RADIUS, land_from, local_search
from conglo.solvers.auto.run import Run
from conglo.solvers.auto.sampling import Multistart, search_from_box, search_from_guess
from conglo.solvers.auto.schedule import Schedule, needs
from conglo.solvers.auto.separable import separable_search
from conglo.solvers.auto.shade import differential_evolution
from conglo.solvers.auto.stopping import StoppingRule
from conglo.solvers.auto.trend import follow_trend
from conglo.solvers.auto.trials import Search, Trial

HEAD_START = 60  # gradients' worth of evaluations that the first search has to itself
MOST_IDLE = 2000  # known points in a row from multistart, after which nothing new is left to try
LAST_DRAWS, LAST_SHARE = 100, 0.1  # for a random function's mean: at most, and of the budget
ENOUGH_ROUNDS = 16  # of averaging, for a run to stop
# Their gains may be samples.
UNPOLISHED = {"lattice", "coordinates", "separable", "cma", "trend", "evolution"}


class Portfolio:
    def __init__(self, run: Run) -> None:
        self._run, self._archive, self._evaluator = run, run.archive, run.evaluator
        multistart = Multistart(run)
        self._cma, self._averaging = CovarianceAdaptation(run), Averaging(run)
        self._kicks = Kicks(run)
        self._searches: dict[str, Callable[[], Search[object]]] = {
            "first": self._begin,
            "polish": self._polish,
            "survey": multistart.search,
            "kicks": self._kicks.search,
            "coordinates": lambda: Coordinates(run).search(),
            "separable": lambda: separable_search(run),
            "cma": self._cma.search,
            "trend": lambda: follow_trend(run),
            "lattice": lambda: surrogate.surrogate_search(run),
            "evolution": lambda: differential_evolution(run),
            "averaging": self._averaging.search,
        }
        self._lanes: dict[str, Lane] = {}
        self._rounds = Rounds(run, filler=multistart.search)
        self._schedule, self._stopping = Schedule(run), StoppingRule(run)
        self._has_landed = self._needs_polish = False
        self._idle = 0
        self._ended: set[str] = set()

    def run(self) -> None:
        run, archive = self._run, self._archive
        while not self._has_settled() and self._idle < MOST_IDLE:
            name, before = self._schedule.next(self._needs()), archive.best
            self._schedule.charge(name, self._take_turn(name), before)
            if archive.is_lower(archive.best, before):
                self._needs_polish = name in UNPOLISHED
            self._needs_polish &= run.minima.is_led_by(archive.best)
            if surrogate.is_worth_enumerating(run):
                self._rounds.finish("lattice", surrogate.enumerate_points(run))
                self._evaluator.details["converged"] = True
                return
        if run.noise.is_random:
            self._rounds.finish("averaging", self._averaging.conclude(LAST_DRAWS))

    def conclude(self) -> None:
        """However the run has ended."""
        has_converged = self._run.minima.has_converged_at(
            self._archive.best, self._best_frame().unit
        )
        self._evaluator.details.setdefault("converged", has_converged)
        self._averaging.nominate()

    def _needs(self) -> dict[str, float]:
        run = self._run
        if "first" not in self._ended and self._evaluator.nfev < HEAD_START * (
            run.variables.size + 1
        ):
            return {"first": 1.0}
        if self._archive.best.failed:
            return {"survey": 1.0}
        found = {k: need for k, need in (needs(run) | {"first": 1}).items() if k not in self._ended}
        is_polishing = self._needs_polish or "polish" in self._lanes
        return found | ({"polish": 1.0} if is_polishing and "first" in self._ended else {})

    def _take_turn(self, name: str) -> int:
        """Returns its cost. A request that the archive answers takes time, and counts too."""
        if name not in self._lanes:
            self._lanes[name] = Lane(name, self._searches[name](), self._archive)
        lane, turn, cost = self._lanes[name], self._schedule.turn, 0
        while not lane.has_ended and cost < turn:
            self._mind_the_budget(len(lane.rows))
            asked, paid = len(lane.rows), self._rounds.serve(lane)
            cost += paid or max(asked, 1)
            self._idle = 0 if paid else self._idle + asked * (name == "survey")
        if lane.has_ended:
            del self._lanes[name]
            self._ended.add(name)
        return max(cost, 1)

    def _mind_the_budget(self, request: int) -> None:
        """Keep the last evaluations for a random function's mean, or for a feasible point."""
        run, left, best = self._run, self._run.evaluations_left, self._archive.best
        if run.noise.is_random:
            if left - request < min(int(LAST_SHARE * self._evaluator.budget), LAST_DRAWS):
                self._rounds.finish("averaging", self._averaging.conclude(left))
        elif best.violation and left - request < run.variables.size + 1 + LANDING_STEPS <= left:
            can_land = run.uses("corrections") and not (best.failed or self._has_landed)
            self._has_landed = True
            if can_land:
                self._rounds.finish("polish", land_from(run, best))

    def _has_settled(self) -> bool:
        """A run with a budget or a target only notes when it first could have stopped."""
        run, is_done = self._run, self._stopping.has_stood()
        if run.noise.is_random:
            is_done = self._averaging.rounds > ENOUGH_ROUNDS
        elif not run.minima.has_converged and run.uses("cma"):
            is_done &= self._cma.finished > 0
        elif run.uses("kicks"):
            is_done &= not self._kicks.has_switches_left
        if self._archive.best.violation or not is_done:
            return False
        self._evaluator.details.setdefault("settled", self._evaluator.nfev)
        return self._evaluator.open_ended

    def _begin(self) -> Search[None]:
        run = self._run
        if (guesses := self._evaluator.guesses) is not None:
            self._archive.adopt(guesses)
        if (x0 := self._evaluator.x0) is not None:
            yield from search_from_guess(run, run.variables.from_user(x0))
        if x0 is None or run.minima.incumbent is None:
            yield from search_from_box(run)
        if not len(run.variables.reals) and run.uses("noise") and not self._archive.best.failed:
            yield from run.noise.test_randomness(self._archive.best)
        yield from look_for_jumps(run)

    def _polish(self) -> Search[Trial]:
        self._needs_polish = False
        return local_search(self._run, self._archive.best, self._best_frame(), POLISH_RADIUS)

    def _best_frame(self) -> Frame:
        variables = self._run.variables
        return wide_frame(variables, self._archive.best.x)
