"""A positive definite estimate B of the Lagrangian's Hessian."""

import numpy as np
from numpy.linalg import norm

from conglo.core.jit import Array

# Limits of the factor s·y / s·Bs by which B is scaled before an update (Oren and Luenberger).
FIRST_SCALING, LATER_SCALING = (0.1, 1e3), (0.7, 1.0)
MATCH_LIMITS = (0.2, 10)  # of the factor by which values alone may change the curvature
DIAGONAL_LEAD = 0.5  # The diagonal takes over when its error is below this share of B's.
MISMATCH = 4  # A measured diagonal entry corrects B only if they differ by more than this factor.
UNMOVED = 0.01  # A variable with this share of a step's mean square is only half believed.
MOST_FALL = 0.1  # of a diagonal entry, when the diagonal takes over
DAMPING = 0.2  # Powell's: the least share of the curvature along a step that an update leaves


class BFGS:
    """Damped, self-scaling BFGS, which starts again from a diagonal whenever that predicts better.

    BFGS needs some n steps to learn n curvatures. A nearly separable problem shows them all in one.
    """

    def __init__(self, size: int, first_guess: float, diagonal: bool) -> None:
        self.matrix = first_guess * np.eye(size)
        self._tries_diagonal = diagonal and size > 2
        self._diagonal: Array | None = None
        self._is_guess = True

    def learn(self, s: Array, y: Array) -> None:
        """A step s has changed the gradient by y.

        Nocedal and Wright, Numerical Optimization (2006), Procedure 18.2.
        """
        if not (s @ s > 1e-26 and np.isfinite(y @ y)):
            return
        if self._tries_diagonal:
            self._compete(s, y)
        B = self.matrix
        if not s @ B @ s > 1e-300:
            return
        if (ratio := float(s @ y / (s @ B @ s))) > 0:
            least, most = FIRST_SCALING if self._is_guess else LATER_SCALING
            B = B * min(max(ratio, least), most)
        self._is_guess = False
        Bs, r = B @ s, y
        sBs = s @ Bs
        if s @ y < DAMPING * sBs:  # Then s·r > 0, so B stays positive definite.
            theta = (1 - DAMPING) * sBs / (sBs - s @ y)
            r = theta * y + (1 - theta) * Bs
        B = B + np.outer(r, r / (s @ r)) - np.outer(Bs, Bs / sBs)
        B.flat[:: len(s) + 1] *= 1 + 1e-14 * len(s)  # against rounding
        self.matrix = B

    def match(self, s: Array, sHs: float) -> None:
        """Function values alone have shown the curvature along s."""
        Bs = self.matrix @ s
        if (sBs := float(s @ Bs)) > 0 and np.isfinite(sHs):
            factor = min(max(sHs / sBs, MATCH_LIMITS[0]), MATCH_LIMITS[1])
            self.matrix = self.matrix + (factor - 1) * np.outer(Bs, Bs / sBs)

    def correct(self, measured: Array) -> None:
        """Rescale the variables whose measured curvature contradicts B. NaN says nothing."""
        ratio = measured / np.diag(self.matrix)
        is_wrong = np.abs(np.log(ratio)) > np.log(MISMATCH)
        self.rescale(np.sqrt(np.where(is_wrong & (ratio > 0) & (ratio < np.inf), ratio, 1)))
        self._is_guess = False

    def rescale(self, factors: Array) -> None:
        """The units of the variables have been multiplied by these factors."""
        self.matrix, self._diagonal = self.matrix * np.outer(factors, factors), None

    def _compete(self, s: Array, y: Array) -> None:
        own = np.diag(self.matrix)
        before = own if self._diagonal is None else self._diagonal
        miss = y - before * s
        wins = self._diagonal is not None and norm(miss) < DIAGONAL_LEAD * norm(y - self.matrix @ s)
        # y / s for each variable, damped where it has hardly moved and so tells nothing.
        self._diagonal = before + miss * s / (s * s + UNMOVED * (s @ s) / len(s))
        if wins:
            least = MOST_FALL * np.minimum(own, abs(s @ y) / (s @ s) + 1e-9 * own)
            self.matrix = np.diag(np.maximum(self._diagonal, least))
