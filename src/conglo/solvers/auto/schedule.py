"""Which search spends the next evaluations.

The searches take turns, and each gets evaluations in proportion to its weight

    prior × need + BOOST × gain.

`need` is how strongly the problem seems to call for that kind of search, going by where the
local searches have ended. `gain`, between 0 and 1, is the running mean of what the search's own
turns have taken off the best value, each beside the largest recent gain of any search.
"""

from collections import defaultdict, deque

import numpy as np

from conglo.solvers.auto import separable, surrogate, trend
from conglo.solvers.auto.kicks import is_switching
from conglo.solvers.auto.run import Run
from conglo.solvers.auto.trials import Trial

PRIORS = {
    "first": 3.0,
    "polish": 1.0,
    "survey": 1.0,
    "kicks": 1.0,
    "coordinates": 1.0,
    "separable": 6.0,
    "cma": 4.0,
    "trend": 6.0,
    "lattice": 2.0,
    "evolution": 0.3,
    "averaging": 2.0,
}
BOOST = 12.0
MEMORY = 0.8  # of a search's gain, from turn to turn
RECENT = 4  # gains, with which a new one is compared
TURN, LEAST_TURN = 5, 0.01  # in gradients' worth of evaluations, and as a share of the run so far
NOVELTY_POWER = 3  # Multistart alone will do while most searches end in known minima.
FEW_VARIABLES, FEW_MINIMA = 6, 25  # Or with fewer of both, since its samples then cover the box.
DOUBT = 0.1  # the need that a search which did not converge adds
SIZE_POWER, AGE_POWER = 4, 3  # how steeply the needs rise with the variables, and in a long run
SWITCHING = 6  # what kicks need more if variables are switched on and off
LEAST_NEED = 0.003
LONG_RUN = 30_000  # evaluations, after which evolution takes over whatever the searches have shown
EVOLUTION_START, EVOLUTION_MOST = 500, 60  # evaluations per variable; its largest need
LATTICE_FADES, TREND_FADES = 300, 150  # evaluations, and evaluations per variable


def needs(run: Run) -> dict[str, float]:
    """Of the searches that explore. Multistart always runs."""
    minima, nfev, n = run.minima, run.evaluator.nfev, run.variables.size
    is_rough = minima.has_jumps or not minima.has_converged
    size, age = min((n / FEW_VARIABLES) ** SIZE_POWER, 1), (nfev / LONG_RUN) ** AGE_POWER
    # The chance that a further search ends in a new minimum, by a rule of succession.
    novelty = max(minima.distinct - 0.5 + is_rough, 0) / (minima.searches + 1)
    unresolved = min(size + (minima.distinct / FEW_MINIMA) ** 2, 1)
    need = min(novelty**NOVELTY_POWER * unresolved + DOUBT * (is_rough + age), 1)
    found = dict.fromkeys(["kicks", "coordinates", "cma"], need + LEAST_NEED) | {"survey": 1.0}
    found["kicks"] += SWITCHING * is_switching(run)
    is_mostly_discrete = len(run.variables.integers) > len(run.variables.reals)
    if (is_rough and minima.searches) or is_mostly_discrete:  # An end then proves little.
        found["cma"] = max(found["cma"], size)
    found["evolution"] = min((need * nfev / (EVOLUTION_START * n)) ** 2 + age, EVOLUTION_MOST)
    if surrogate.suits(run.variables):
        found["lattice"] = 1 / (1 + nfev / LATTICE_FADES)
    if separable.suits(run):
        found["separable"] = need + LEAST_NEED
    if n <= trend.MOST_VARIABLES:
        found["trend"] = (need + LEAST_NEED) / (1 + nfev / (TREND_FADES * n))
    if run.noise.is_random:
        found["averaging"] = 1.0
    return {name: need for name, need in found.items() if run.uses(name)}


class Schedule:
    """Stride scheduling (Waldspurger and Weihl, 1995): a search's clock runs at cost / weight."""

    def __init__(self, run: Run) -> None:
        self._run, self._time = run, 0.0
        self._clocks: dict[str, float] = defaultdict(float)
        self._gains: dict[str, float] = defaultdict(float, first=1.0)
        self._weights: dict[str, float] = {}
        self._recent: deque[float] = deque(maxlen=RECENT)

    @property
    def turn(self) -> int:
        """The length of a turn, in evaluations."""
        run = self._run
        return max(TURN * (run.variables.size + 1), int(LEAST_TURN * run.evaluator.nfev))

    def next(self, needs: dict[str, float]) -> str:
        clocks, turn = self._clocks, self.turn
        weights = {name: PRIORS[name] * needs[name] + BOOST * self._gains[name] for name in needs}
        for name in weights:  # A search that has been idle may not save up its turns.
            clocks[name] = max(clocks[name], self._time - turn / max(weights[name], 1))
        self._time = max(self._time, min(clocks[k] for k in weights if weights[k] >= 1))
        self._weights = weights
        return min(weights, key=lambda name: clocks[name] + turn / weights[name] / 2)

    def charge(self, name: str, cost: float, before: Trial) -> None:
        """That search has had its turn. `before` was the best point until then."""
        archive, score = self._run.archive, 0.0
        if archive.is_lower(best := archive.best, before):
            if before.violation:
                score = 1.0 if before.failed else 1 - best.violation / before.violation
            else:
                self._recent.append(before.f - best.f)
                score = np.sqrt(self._recent[-1] / max(self._recent))
        self._clocks[name] += cost / self._weights[name]
        self._gains[name] = MEMORY * self._gains[name] + (1 - MEMORY) * score
