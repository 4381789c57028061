"""How a step is judged: by f plus weighted violations, against what the model has predicted."""

import numpy as np

from conglo.core.jit import Array
from conglo.solvers.auto.local.sqp_model import Model, Step
from conglo.solvers.auto.trials import Trial

SAFETY = 1.5  # A weight is at least this many times its multiplier.
BLIND_SHRINK = 0.35  # of a step whose value says nothing of a better length
SHRINK = (0.1, 0.5)  # the limits of that factor for any other
LEAST_WEIGHT = 1e-3  # that is added to make a step one of descent
EXPLOSION, HARMLESS = 3, 1e-6  # a violation's growth, in lengths of the step and in units


class Merit:
    """φ = f + Σ wᵢ·excessᵢ, or the violation alone if the step only restores.

    This is the ℓ1 merit function of Nocedal and Wright, Numerical Optimization (2006), section
    18.3, with Powell's weights w ← max(|λ|, (w + |λ|) / 2).
    """

    def __init__(self, model: Model, step: Step, weights: Array) -> None:
        self._model, self._step, self._outputs = model, step, model.at.outputs
        self.excess = model.limits.excess(self._outputs[1:])
        self.change = model.jacobian @ step.d
        self._dBd = 0.0 if step.restores else float(step.d @ model.bfgs.matrix @ step.d)
        self.weights = weights
        if not step.restores:
            needed = SAFETY * np.abs(step.multipliers)
            self.weights = np.maximum(needed, (needed + weights) / 2)
        self._start()
        if self.predicted <= 0 and self.excess.any() and not step.restores:
            # Integers or a margin have spoilt the multipliers. Make the step one of descent.
            lack = LEAST_WEIGHT - 2 * self.predicted / (self.excess / model.norms).sum()
            self.weights = self.weights + lack / model.norms * (self.excess > 0)
            self._start()

    def _start(self) -> None:
        self.here = self.value(self._outputs)
        self.predicted = self.reduction(1)

    def value(self, outputs: Array) -> float:
        """f counts from the present point, so that a large constant in it costs no digits."""
        model = self._model
        excess = model.limits.excess(outputs[1:])
        if self._step.restores:
            return float(np.linalg.norm(excess / model.norms))
        return float((outputs[0] - model.at.f) / model.scale + self.weights @ excess)

    def linear_reduction(self, alpha: float) -> float:
        if not len(self.excess):
            return -alpha * float(self.change[0]) / self._model.scale
        return self.here - self.value(self._outputs + alpha * self.change)

    def reduction(self, alpha: float) -> float:
        """What the model predicts for the step alpha·d. Beyond d it has been proved too timid."""
        if alpha > 1:
            return alpha * self.predicted
        return self.linear_reduction(alpha) - alpha**2 * self._dBd / 2

    def ratio(self, trial: Trial, alpha: float) -> float:
        """The actual reduction over the predicted; NaN if the trial is no guide to alpha."""
        predicted = self.predicted if alpha == 1 else self.reduction(alpha)
        if trial.failed or not predicted > 0:
            return np.nan
        ratio = (self.here - self.value(trial.outputs)) / predicted
        return np.nan if ratio > 0 and self.explodes(trial, alpha) else ratio

    def explodes(self, trial: Trial, alpha: float) -> bool:
        """A constraint that was not active has no weight, and could grow unnoticed."""
        if not trial.violation:
            return False
        growth = (self._model.limits.excess(trial.outputs[1:]) - self.excess) / self._model.norms
        return bool(growth.max() > EXPLOSION * alpha * np.abs(self._step.d).max() + HARMLESS)

    def shorter(self, alpha: float, ratio: float) -> float:
        """The next alpha: the minimum of a parabola."""
        slope, actual = self.linear_reduction(alpha), ratio * self.reduction(alpha)
        if not slope > actual:
            return BLIND_SHRINK * alpha
        return alpha * min(max(slope / (2 * (slope - actual)), SHRINK[0]), SHRINK[1])
