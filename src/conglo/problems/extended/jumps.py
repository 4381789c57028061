"""A problem whose objective jumps where a variable leaves its bound."""

import numpy as np

from conglo.core.jit import Array
from conglo.problems.registry import benchmark

# Made up, so as to be irregular: each asset's exposure to four risks, and its fee.
ASSETS = np.arange(1, 13)
EXPOSURES, FEES = np.sin(np.outer(np.arange(1, 5), ASSETS**2)), 0.01 + 0.005 * np.cos(ASSETS)


@benchmark("sparse-portfolio", [(0, 1)] * 12, equalities=1, optimum=0.04194931627208)
def sparse_portfolio(x: Array, data: Array, g: Array, h: Array) -> float:
    """The least variance of a portfolio plus a fixed fee for each asset that it holds."""
    h[0] = x.sum() - 1
    f = 0.05 * (x * x).sum() + (FEES * (x > 0)).sum()
    for exposures in EXPOSURES:
        f += (exposures * x).sum() ** 2
    return float(f)
