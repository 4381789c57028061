"""A solver of one's own: differential evolution that steers towards the best few."""

from dataclasses import dataclass

import numpy as np

import conglo


@dataclass(frozen=True)
class Settings:
    members: int = 30
    crossover: float = 0.9


def evolve(evaluator: conglo.Evaluator, rng: np.random.Generator, settings: Settings) -> None:
    """There is no stopping rule: the evaluator ends the run at the target or the budget."""
    size = settings.members
    x, f, violation, *_ = evaluator.evaluate(evaluator.uniform(rng, size))
    while True:
        leaders = np.lexsort((f, violation))[: size // 5 + 1]
        a, b = rng.integers(size, size=(2, size))
        step = rng.uniform(0.5, 1, (size, 1)) * (x[rng.choice(leaders, size)] - x + x[a] - x[b])
        trial = evaluator.evaluate(x + step * (rng.random(x.shape) < settings.crossover))
        wins = (trial.violation < violation) | ((trial.violation == violation) & (trial.f <= f))
        x[wins], f[wins], violation[wins] = trial.x[wins], trial.f[wins], trial.violation[wins]
