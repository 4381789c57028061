"""The answer to a random function, whose lowest draw is only its luckiest.

A quadratic is fitted to many draws in a region that is wide enough for the shape to stand out of
the noise: the response surface method of Box and Wilson (1951). Its minimum replaces the answer
unless repeated draws show it to be worse. The answer's value is the mean of those draws.
"""

import numpy as np

from conglo.core.jit import Array
from conglo.solvers.auto.frame import wide_frame
from conglo.solvers.auto.local.corrections import LANDING_STEPS, land
from conglo.solvers.auto.local.regression import FittedModel
from conglo.solvers.auto.quadratics import fit_quadratics, terms
from conglo.solvers.auto.run import Run
from conglo.solvers.auto.trials import Again, Search, Trial

FIRST_RADIUS, FIRST_DRAWS, GROWTH, MOST_DRAWS = 0.1, 4, 1.3, 200
MISFIT, FAINT = 1.5, 2.0  # in standard deviations of the noise: a poor fit, and a flat region
MOST_CORRELATED = 12  # variables; with more, the quadratic is diagonal
MOST_FITTED = 3000  # points
RESIZE = 1.6  # of the radius, after a poor fit or in a flat region
TRUST = 1.5  # standard errors by which the fit's minimum may be behind, and still take over
NO_LUCK = 8  # standard deviations
CHALLENGE = 3  # A last challenger gets the draws divided by this.
FITTED_DRAWS = 4  # the points of a fit, beyond its terms, for each draw of a mean


class Mean:
    """All draws at one point."""

    def __init__(self, x: Array) -> None:
        self.x, self.draws = x, np.empty((0, 0))

    def draw(self, count: int) -> Search[None]:
        found = yield Again(np.tile(self.x, (count, 1)))
        self.x, outputs = found.x[0], found.outputs[found.f < np.inf]
        self.draws = np.vstack([self.draws, outputs]) if len(self.draws) else outputs

    @property
    def deviations(self) -> Array:
        return self.draws.std(axis=0, ddof=1) if len(self.draws) > 1 else 0 * self.draws[0]

    @property
    def errors(self) -> Array:
        return self.deviations / np.sqrt(len(self.draws))


class Averaging:
    def __init__(self, run: Run) -> None:
        self._run, self.rounds = run, 0
        self._answer: Mean | None = None
        self._challenger = np.empty(0)

    def search(self) -> Search[None]:
        run, radius = self._run, FIRST_RADIUS
        while True:
            draws = int(min(FIRST_DRAWS * GROWTH**self.rounds, MOST_DRAWS))
            yield from self.challenge(draws)
            if self._answer is not None:
                radius = yield from self._refine(self._answer, radius, draws)
            else:
                yield run.archive.best.x[np.newaxis]
            self.rounds += 1

    def challenge(self, draws: int) -> Search[None]:
        """The lowest draw so far takes over if its mean is clearly the better."""
        best = self._run.archive.best
        if not np.array_equal(best.x, self._challenger):
            self._challenger = best.x
            yield from self._consider(best.x, draws, lead=1)

    def conclude(self, draws: int) -> Search[None]:
        """Spend the last evaluations on the answer's mean."""
        yield from self.challenge(max(draws // CHALLENGE, 1))
        if self._answer is not None:
            yield from self._answer.draw(draws)

    def nominate(self) -> None:
        run, answer, best = self._run, self._answer, self._run.archive.best
        if answer is None:
            return
        mean = self._as_trial(answer)
        if not best.violation and best.f < mean.f - NO_LUCK * answer.deviations[0]:
            return  # The run was cut short after a gain that is no luck.
        run.evaluator.nominate(run.archive.as_point(mean))
        run.evaluator.details["draws"] = len(answer.draws)
        run.evaluator.details["standard_error"] = float(answer.errors[0])

    def _consider(self, x: Array, draws: int, lead: float) -> Search[None]:
        """x takes over if it is ahead by `lead` standard errors, which may be negative."""
        new, old = Mean(x), self._answer
        yield from new.draw(draws)
        if not len(new.draws):
            return
        if old is not None:
            one, other = self._as_trial(new), self._as_trial(old)
            handicap = lead * np.hypot(new.errors[0], old.errors[0])
            if (one.violation, one.f + handicap) >= other.rank:
                return
        self._answer = new

    def _refine(self, answer: Mean, radius: float, draws: int) -> Search[float]:
        """One round of sampling, fitting and moving. Returns the next radius."""
        run, variables, n = self._run, self._run.variables, self._run.variables.size
        frame, centre = wide_frame(variables, answer.x), self._as_trial(answer)
        half = np.maximum(radius, np.abs(frame.offset(variables.shifted(centre.x, 1), centre.x)))
        half = np.maximum(half, np.abs(frame.offset(variables.shifted(centre.x, -1), centre.x)))
        diagonal = n > MOST_CORRELATED
        count = terms(n, diagonal) + FITTED_DRAWS * draws
        d = half * run.rng.uniform(-1, 1, (count, n)) * ~variables.unordered
        yield Again(frame.move(centre.x, d))
        known = run.archive.recent(MOST_FITTED)
        offsets = frame.offset(known.x, centre.x) / half
        near = (np.abs(offsets) <= np.where(variables.unordered, 0, 1.001)).all(axis=1)
        if near.sum() < count / 2:
            return radius / 2
        values = known.outputs[near] - centre.outputs
        fit = fit_quadratics(offsets[near], values, np.ones(near.sum()), diagonal)
        model = FittedModel.from_fit(run, frame, centre, fit, half)
        model.at = centre._replace(outputs=centre.outputs + np.append(0, answer.errors[1:]))
        lower, upper = model.room()
        step = model.step(np.maximum(lower, -half), np.minimum(upper, half))
        if step is not None and step.d.any():
            model.at = (yield frame.move(centre.x, step.d)[np.newaxis]).row(0)
            if not model.at.failed and not answer.deviations[1:].any():
                model.at = yield from land(model, LANDING_STEPS)
            yield from self._consider(model.at.x, draws, lead=-TRUST)

        noise = answer.deviations[0]
        if fit.residuals[:, 0].std() > MISFIT * noise:
            return radius / RESIZE
        is_faint = (values[:, 0] - fit.residuals[:, 0]).std() < FAINT * noise / draws**0.25
        return min(RESIZE * radius, 0.5) if is_faint else radius

    def _as_trial(self, mean: Mean) -> Trial:
        archive, evaluator = self._run.archive, self._run.evaluator
        is_exact = (mean.draws == mean.draws[0]).all(axis=0)
        outputs = np.where(is_exact, mean.draws[0], mean.draws.mean(axis=0))
        violation = archive.violation(outputs, evaluator.eq_tols)
        return Trial(mean.x, float(outputs[0]), float(violation), outputs)
