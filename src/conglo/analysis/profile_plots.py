"""The figures of a head-to-head, which stay legible with a dozen methods and more."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker

from conglo.analysis import plots
from conglo.analysis.tables import percent

Styles = dict[str, dict[str, Any]]


def styles(methods: list[str], focus: str) -> Styles:
    """The method of interest in bold ink. The others share colours only under different dashes."""
    found: Styles = {focus: {"color": plots.INK, "linewidth": 2.6, "linestyle": "-", "zorder": 3}}
    for i, method in enumerate(name for name in methods if name != focus):
        dashes, colour = divmod(i, len(plots.PALETTE))
        style = plots.DASHES[dashes % len(plots.DASHES)]
        found[method] = {"color": plots.PALETTE[colour], "linewidth": 1.4, "linestyle": style}
    return found


def profiles(axes: Any, shares: pd.DataFrame, style: Styles, title: str, across: str) -> None:
    """A curve per column, which ends in a dot if it is cut short. The legend is in their order."""
    ends = shares.ffill().iloc[-1]
    for method in sorted(shares, key=lambda name: (-ends[name], -shares[name].sum())):
        curve, label = shares[method].dropna(), f"{method}  {percent(ends[method])}"
        if 0 < len(curve) < len(shares):
            axes.plot(curve.index[-1], curve.iloc[-1], "o", color=style[method]["color"], ms=5)
            label += f" at {curve.index[-1]:,.0f}"
        axes.step(curve.index, curve, where="post", label=plots.literal(label), **style[method])
    share_axes(axes, shares.index, title)
    axes.set_xlabel(across)
    axes.legend(
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        borderaxespad=0,
        labelspacing=0.35,
        fontsize=8,
        ncols=1 + len(ends) // 18,
    )


def zone(axes: Any, edges: pd.DataFrame, label: str, style: int) -> None:
    """An operational zone, as shares: the band between its edges, and its mean."""
    colour = plots.PALETTE[style % len(plots.PALETTE)]
    dashes = plots.DASHES[style % len(plots.DASHES)]
    axes.fill_between(
        edges.index, edges.lower, edges.upper, step="post", color=colour, alpha=0.25, lw=0
    )
    axes.step(
        edges.index,
        edges["mean"],
        where="post",
        color=colour,
        ls=dashes,
        label=plots.literal(label),
    )


def share_axes(axes: Any, marks: Any, title: str) -> None:
    """Percentages upwards, over a logarithmic axis."""
    axes.set(xscale="log", xlim=(marks[0], max(marks[-1], 2 * marks[0])), ylim=(-0.01, 1.01))
    axes.set_title(plots.literal(title), loc="left")
    axes.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1, 0))
    axes.minorticks_off()


def running_times(axes: Any, times: pd.DataFrame, problems: list[str], focus: str) -> None:
    """A row per problem: the ERT of the method and of its best rival, among those of the rest."""
    cells = times.reset_index()
    cells = cells.assign(row=cells.problem.map(problems.index))[np.isfinite(cells.ERT)]
    rivals = cells[cells.method != focus]
    best = rivals.loc[rivals.groupby("problem").ERT.idxmin()]
    edge = 2 * cells.ERT.to_numpy().max(initial=10)
    axes.plot(rivals.ERT, rivals.row, "|", color=plots.GREY, mew=1, ms=6, label="other rivals")
    chosen = [
        (best, "best rival", plots.VERMILION, "s", 0.15),
        (cells[cells.method == focus], focus, plots.INK, "o", -0.15),
    ]
    for some, label, colour, marker, offset in chosen:
        rows = some.row + offset
        axes.hlines(rows, some.low, some.high.clip(upper=edge), color=colour, lw=1)
        axes.plot(some.ERT, rows, marker, color=colour, ms=3.5, label=plots.literal(label))
    start = cells.low.to_numpy().min(initial=10) / 1.5
    axes.set(xlim=(start, edge), ylim=(len(problems) - 0.5, -0.5))
    axes.set(xscale="log", xlabel="expected evaluations")
    axes.set_yticks(range(len(problems)), map(plots.literal, problems), fontsize=7.5)
    axes.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
    axes.minorticks_off()
