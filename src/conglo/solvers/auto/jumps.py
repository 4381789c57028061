"""Whether something happens on the lower bounds that no slope shows.

A fixed charge vanishes there, and an order that is "0 or at least 10" becomes allowed again.
"""

import numpy as np

from conglo.solvers.auto.frame import wide_unit
from conglo.solvers.auto.regions import window
from conglo.solvers.auto.run import Run
from conglo.solvers.auto.trials import Search

HAIR, JUMP = 1e-9, 1e-3  # An output jumps if a hair off the bounds changes it by such a share.
ON_THE_WAY = 0.01  # the share of the way to the best point at which a gap is looked for


def look_for_jumps(run: Run) -> Search[None]:
    """Compare the corner of the lower bounds with points just inside it."""
    variables, archive, best = run.variables, run.archive, run.archive.best
    is_closed = (window(variables, best.x).lower == variables.lower) & ~variables.discrete
    if best.failed or not is_closed.any():
        return
    corner = np.where(is_closed, variables.lower, best.x)
    hair = HAIR * is_closed * wide_unit(variables, best.x)
    found = yield corner + np.array([0 * hair, hair, ON_THE_WAY * (best.x - corner)])
    if not (found.f < np.inf).all():
        return
    (on, off, between), there = found.outputs, best.outputs
    # What a slope alone can do over a hair, with room to spare.
    smooth = HAIR / JUMP * np.abs(archive.recent(archive.count).outputs).max(axis=0)
    jumps = np.abs(on - off) > JUMP * (np.abs(there - on) + np.abs(there - off)) + smooth
    # A constraint that holds at both ends of the way, but not between them, leaves a gap.
    holds = archive.limits.excess(np.array([on, there, between])[:, 1:]) <= smooth[1:]
    run.minima.has_jumps = bool(jumps.any() or (holds[0] & holds[1] & ~holds[2]).any())
