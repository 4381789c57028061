"""Generators that share a load, with ripples in their costs where a further steam valve opens."""

from itertools import product

import numpy as np

import conglo


def valve_points(count, seed=0):
    """The problem and its optimum.

    Each cost is concave between its valve points, so at the optimum all generators but one are on
    such a point or a bound. Those combinations are enumerated.
    """
    rng = np.random.default_rng(seed)
    lower = rng.uniform(10, 100, count)
    upper = lower + rng.uniform(100, 300, count)
    rate, height, frequency = rng.uniform([[6], [100], [0.035]], [[9], [300], [0.06]], (3, count))
    load = (lower + 0.65 * (upper - lower)).sum()

    def cost(power):
        return (rate * power + height * np.abs(np.sin(frequency * (power - lower)))).sum(axis=-1)

    corners = [
        [*np.arange(low, high, np.pi / w), high]
        for low, high, w in zip(lower, upper, frequency, strict=True)
    ]
    optimum = np.inf
    for free in range(count):
        powers = np.array(list(product(*corners[:free], [0], *corners[free + 1 :])))
        powers[:, free] = load - powers.sum(axis=1)
        fits = (lower[free] <= powers[:, free]) & (powers[:, free] <= upper[free])
        optimum = min(optimum, cost(powers[fits]).min(initial=np.inf))
    bounds = np.column_stack([lower, upper])
    return conglo.Problem(lambda x: (cost(x), [], [x.sum() - load]), bounds), optimum
