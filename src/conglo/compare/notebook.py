"""The notebook that walks a reader through a comparison."""

from typing import Any

from nbformat import v4

from conglo.analysis.tables import escape_markdown
from conglo.compare.comparison import Comparison
from conglo.workflow.kernel import KERNEL

RESULTS = "results.parquet"

OPENING = """\
# Which methods differ?

This notebook computes everything from `{results}` beside it, which holds the values as they were \
read from {sources}. Change a setting and run it again: it writes no file.\
"""
SETUP = """\
import pandas as pd

from conglo.analysis.diagram import critical_difference
from conglo.compare.comparison import Comparison
from conglo.compare.exhibits import show

comparison = Comparison(
    pd.read_parquet("{results}"),
    higher_is_better={c.higher_is_better},
    statistic="{c.statistic}",  # of a method's runs on a problem: median, mean, best or worst
    digits={c.digits},  # values that round to the same significant digits are tied
    alpha={c.alpha},
)
print(*comparison.conclusion(), sep="\\n")\
"""
RANKS = {
    False: "On each problem the best value gets rank 1, and tied values share their ranks. "
    "So a problem with large values weighs no more than any other.",
    True: "There is one problem, so its runs are compared. A mean rank is the rank to expect when "
    "a run of each method is drawn at random.",
}
GAPS = (
    " Where a problem lacks some methods, its ranks are stretched over the full range, and a "
    "method's mean is over the problems it has. A problem with a single method is left out."
)
TESTS = {
    "Friedman": "Friedman's test, corrected for ties, asks whether the mean ranks lie further "
    "apart than chance would put them. Its p-value is from the χ² approximation.",
    "Skillings-Mack": "Cells are missing, so Friedman's test gives way to Skillings and Mack's. It "
    "assumes that a gap says nothing about the value: enter a failure as `inf` (`-inf` if higher "
    "is better), not as a gap. Its p-value is from the χ² approximation; ties make it cautious.",
    "sign": "With two methods, this is the exact sign test. Its statistic is the leader's wins.",
    "Kruskal-Wallis": "Kruskal and Wallis's test ranks all runs together, taken as independent.",
    "Mann-Whitney": "With two methods, this is Mann and Whitney's test on independent runs.",
}
PAIRS = {
    "sign": "The sign test counts the problems on which `method` wins against `other`. It needs no "
    "common scale, and says nothing of how large a difference is.",
    "Mann-Whitney": "Mann and Whitney's test sets each run of `method` against each of `other`.",
}
HOLM = (
    " `Holm` is the two-sided `p` corrected for the number of pairs, so that the chance of any "
    "false `differ` is at most alpha."
)
DIAGRAM = """\
## The diagram

Each method hangs from its mean rank. A bar joins neighbours of which no two are told apart. That \
is a lack of evidence, not proof that they are equal. For two methods that share no bar, see their \
row above.\
"""


def source_notebook(comparison: Comparison, sources: list[str], notes: list[str]) -> Any:
    ranking, values = comparison.ranking, comparison.values
    opening = OPENING.format(results=RESULTS, sources=escape_markdown(", ".join(sources)))
    if notes:  # As a code block, so that no name in them is read as markup.
        opening += "\n\nCheck how they were read:\n\n" + "\n".join(f"    {note}" for note in notes)
    steps = [(opening, SETUP.format(results=RESULTS, c=comparison))]
    has_runs = comparison.summary.runs.max() > 1
    if has_runs:
        steps.append(("## The runs", "show(comparison.summary)"))
    if not comparison.has_one_problem:
        about = (
            "Runs on one problem are no evidence about another, so one statistic stands for them."
        )
        steps.append(
            (f"## The values\n\n{about * bool(has_runs)}".strip(), "show(comparison.values)")
        )
    about = RANKS[comparison.has_one_problem] + GAPS * bool(values.isna().any(axis=None))
    about += " `beats` and `beaten by` count the pairwise tests below."
    steps += [
        (f"## Mean ranks\n\n{about}", "show(comparison.ranks)"),
        (f"## Do any differ?\n\n{TESTS[ranking.test]}", "show(comparison.test)"),
        (f"## Which pairs differ?\n\n{PAIRS[ranking.pair_test]}{HOLM}", "show(comparison.pairs)"),
        (DIAGRAM, "show(critical_difference(comparison.ranking))"),
    ]
    cells = [(v4.new_markdown_cell(prose), v4.new_code_cell(code)) for prose, code in steps]
    return v4.new_notebook(
        cells=[cell for pair in cells for cell in pair],
        metadata={"kernelspec": KERNEL},
    )
