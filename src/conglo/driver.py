"""Run one solver on one problem, and report what it found."""

import numbers
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult
from tqdm import tqdm

from conglo.evaluator import EQ_TOL, Evaluator, Stop
from conglo.methods import Method, Solver, configure
from conglo.problem import Problem

EVALUATIONS_PER_VARIABLE = 5000
TRACE = np.dtype([("nfev", "i8"), ("fun", "f8"), ("violation", "f8")])

Seed = int | np.random.Generator | np.random.SeedSequence | None
Callback = Callable[[OptimizeResult], object]


def solve(
    problem: Problem,
    method: str | Solver = "auto",
    *,
    x0: ArrayLike | None = None,
    maxfev: int | None = None,
    target: float | None = None,
    seed: Seed = None,
    options: Mapping[str, Any] | None = None,
    eq_tol: float = EQ_TOL,
    callback: Callback | None = None,
    progress: bool = False,
) -> OptimizeResult:
    """Search for the global minimum of a problem.

    Args:
        problem: What to solve.
        method: A method's name, or a solver of your own: `solver(evaluator, rng[, settings])`.
        x0: A first guess, moved to the nearest allowed point.
        maxfev: The most evaluations to spend; by default 5000 for each variable.
        target: Stop at the first feasible point whose f is at most this.
        seed: The same seed gives the same run.
        options: The method's settings, by name.
        eq_tol: An equality counts as met if |h| is at most this. Inequalities have no tolerance.
        callback: Called with the result so far after each batch of evaluations that improves it.
            Return True or raise StopIteration to end the run.
        progress: Show a progress bar.

    Returns:
        The best point evaluated, by the feasibility rules: `x`, `fun`, its constraints `g` and
        `h`, their largest breach `maxcv` and the summed `violation`. `success` tells whether it is
        feasible and `reached` whether it meets the target; `message` says why the run ended.
        `nfev` and `njev` count evaluations and gradients, `nfev_feasible` the feasible points, and
        `nfev_reached` the evaluations up to the target (None if not reached). `trace` is a record
        array of the improvements (`nfev`, `fun`, `violation`), and `details` is the method's own.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"solve takes a Problem, not {problem!r}; for a function, use minimize")
    solver = configure(method, options)
    budget = EVALUATIONS_PER_VARIABLE * problem.space.size if maxfev is None else maxfev
    if not (isinstance(budget, numbers.Real) and 1 <= float(budget) < 2**63 and budget % 1 == 0):
        raise ValueError(f"maxfev must be a whole number of at least 1, not {maxfev!r}")
    if target is not None and (not isinstance(target, numbers.Real) or np.isnan(target)):
        raise ValueError(f"target must be a number, not {target!r}")
    if not 0 <= eq_tol < np.inf:
        raise ValueError(f"eq_tol must be finite and at least 0, not {eq_tol!r}")
    if x0 is not None and (np.shape(x0) != (problem.space.size,) or not np.isfinite(x0).all()):
        raise ValueError(f"x0 must be {problem.space.size} finite numbers, not {x0!r}")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, not {callback!r}")

    bar = tqdm(total=int(budget), unit=" evaluations") if progress else None
    watch = _Watcher(callback, bar) if callback or progress else None
    evaluator = Evaluator(
        problem,
        int(budget),
        target=target,
        eq_tol=eq_tol,
        x0=x0,
        watch=watch,
        open_ended=maxfev is None and target is None,
    )
    try:
        return run(solver, evaluator, seed)
    finally:
        if bar is not None:
            bar.close()


def run(method: Method, evaluator: Evaluator, seed: Seed) -> OptimizeResult:
    """Let the method search until the evaluator stops it or it has nothing left to try."""
    ending = "was stopped by the callback"
    with suppress(Stop):
        method(evaluator, np.random.default_rng(seed))
        ending = "ended by the method's own rule"
    if not evaluator.nfev:
        raise RuntimeError("the solver returned without evaluating a point")
    result = _result(evaluator)
    if result.reached:
        ending = "reached its target"
    elif result.nfev == evaluator.budget:
        ending = "spent its budget"
    result.message = f"The run {ending} after {result.nfev} evaluations."
    if result.fun == np.inf:
        result.message += " Every evaluation failed: each gave NaN or infinity."
    elif not result.success:
        result.message += f" No point was feasible: the best is off by {result.maxcv:.3g}."
    return result


def _result(evaluator: Evaluator) -> OptimizeResult:
    best, tally = evaluator.best, evaluator.tally
    breaches = np.concatenate([[0.0], best.g, np.abs(best.h)])
    rows = evaluator.ledger.trace[: tally["trace_rows"]]
    return OptimizeResult(
        x=best.x,
        fun=best.f,
        g=best.g,
        h=best.h,
        maxcv=float(breaches.max()) if best.f < np.inf else np.inf,
        violation=best.violation,
        success=best.violation == 0,
        reached=bool(tally["nfev_reached"]),
        nfev=evaluator.nfev,
        njev=int(tally["njev"]),
        nfev_feasible=int(tally["nfev_feasible"]),
        nfev_reached=int(tally["nfev_reached"]) or None,
        trace=np.rec.fromarrays(list(rows.T), dtype=TRACE),
        # OptimizeResult cannot print an empty dict.
        details=evaluator.details or None,
    )


class _Watcher:
    """Moves the progress bar, and shows each new best point to the callback."""

    def __init__(self, callback: Callback | None, bar: tqdm | None) -> None:
        self.callback, self.bar = callback, bar
        self.shown = (np.inf, np.inf)

    def __call__(self, evaluator: Evaluator) -> None:
        if self.bar is not None:
            self.bar.update(evaluator.nfev - self.bar.n)
        best = evaluator.tally["violation"], evaluator.tally["f"]
        if self.callback and best < self.shown:
            self.shown = best
            try:
                enough = self.callback(_result(evaluator))
            except StopIteration:
                enough = True
            if enough:
                evaluator.interrupt()
