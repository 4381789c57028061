"""The quadratic subproblem, which the library DAQP solves."""

from typing import NamedTuple

import daqp
import numpy as np

from conglo.core.jit import Array

SOFT = 8  # DAQP's mark for a row that may be violated, at a quadratic cost
ENDLESS = 1e30
# Without this much curvature, relative to the gradient, a vertex is found with too few digits.
LEAST_CURVATURE = 1e-5
TOLERANCES = (1e-13, 1e-9)  # of the rows: at first, and if that fails
SOFTNESS = 1e-3  # DAQP's rho_soft
ITERATIONS, ITERATIONS_PER_VARIABLE = 50, 10  # at most
SHORT, SHARPENING = 1e-4, 1e-8  # a step that is sharpened, and the most that it changes by


class Solution(NamedTuple):
    value: float
    d: Array
    on_bounds: Array  # multipliers, positive at an upper limit and negative at a lower one
    on_rows: Array


class QP:
    """Minimise gradient·d + d·hessian·d / 2 with low <= rows·d <= high. Rows have length 1."""

    def __init__(
        self, hessian: Array, gradient: Array, rows: Array, low: Array, high: Array
    ) -> None:
        n = self._n = len(gradient)
        if len(rows):
            hessian = hessian.copy()
            hessian.flat[:: n + 1] += LEAST_CURVATURE * np.abs(gradient).max()
        self._size = hessian.trace() / n  # DAQP's tolerances are absolute.
        self._hessian, self._gradient = hessian / self._size, gradient / self._size
        self._rows = np.ascontiguousarray(rows)
        self._low = np.concatenate([gradient, np.maximum(low, -ENDLESS)])
        self._high = np.concatenate([gradient, np.minimum(high, ENDLESS)])
        self._kinds = np.zeros(len(self._low), np.intc)

    def soften(self) -> None:
        """Ask instead for a short step that nearly meets rows which contradict each other."""
        self._kinds[self._n :] = SOFT
        self._size, self._hessian, self._gradient = 1.0, np.eye(self._n), np.zeros(self._n)

    def solve(self, lower: Array, upper: Array) -> Solution | None:
        """With lower <= d <= upper. None if there is no such step."""
        n = self._n
        self._low[:n], self._high[:n] = np.maximum(lower, -ENDLESS), np.minimum(upper, ENDLESS)
        for tolerance in TOLERANCES:
            d, value, status, more = daqp.solve(
                self._hessian,
                self._gradient,
                self._rows,
                self._high,
                self._low,
                self._kinds,
                primal_tol=tolerance,
                rho_soft=SOFTNESS,
                eps_prox=0,
                iter_limit=ITERATIONS + ITERATIONS_PER_VARIABLE * n,
                cycle_tol=ITERATIONS + n,
            )
            if status > 0 and np.isfinite(value):
                multipliers = more["lam"] * self._size
                return Solution(value, d, multipliers[:n], multipliers[n:])
            self._hessian.flat[:: n + 1] += 1e-10  # It may have been singular to DAQP.
        return None

    def sharpen(self, found: Solution, lower: Array, upper: Array) -> Array:
        """The step, put on its active limits to the last bit, as strict feasibility needs."""
        d = np.minimum(np.maximum(found.d, lower), upper)
        d = np.where(found.on_bounds > 0, upper, np.where(found.on_bounds < 0, lower, d))
        free = (lower < d) & (d < upper)
        if len(self._rows) and np.abs(d).max() < SHORT and free.any() and not self._kinds.any():
            low, high, values = self._low[self._n :], self._high[self._n :], self._rows @ d
            at_high, at_low = (found.on_rows > 0) | (values > high), values < low
            active = at_high | at_low | (found.on_rows < 0)
            if active.any():
                lack = (np.where(at_high, high, low) - values)[active]
                change = np.linalg.lstsq(self._rows[active][:, free], lack, rcond=1e-8)[0]
                if np.abs(change).max() < SHARPENING:
                    d[free] += change
        # A step onto a bound goes a hair beyond it, to be clipped to the bound itself.
        return np.where(free, d, d * (1 + 1e-13))
