"""Tables as CSV, Markdown and LaTeX, in each of which text stays text."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

FORMULA = r"^([=+\-@\t\r])"  # how text starts that a spreadsheet would run
NUMBER = re.compile(r"[-+>]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|-?inf")
LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # After a line break, [ and * would be read as its arguments.
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
}
SYMBOLS = {"α": r"\alpha", "β": r"\beta", "φ": r"\varphi", "ρ": r"\rho", "Δ": r"\Delta"}
SYMBOLS |= {"χ": r"\chi", "σ": r"\sigma", "τ": r"\tau", "δ": r"\delta", "√": r"\surd"}
SYMBOLS |= {"×": r"\times", "±": r"\pm", "≤": r"\le", "≥": r"\ge", "−": "-", "²": "^2"}
LATEX |= {char: f"${command}$" for char, command in SYMBOLS.items()}
NUMBERING = re.compile(r"^Table \w+\. ")  # LaTeX numbers its tables itself.
PROSE_WIDTH = 40  # A LaTeX column with longer cells wraps.


def as_text(frame: pd.DataFrame, digits: int | Mapping[str, int] = 6) -> pd.DataFrame:
    """Every cell as a string, floats to so many significant digits. A named index is kept."""
    if any(frame.index.names):
        frame = frame.reset_index()
    places = digits if isinstance(digits, Mapping) else dict.fromkeys(frame.columns, digits)
    return pd.DataFrame(
        {str(name): [_cell(value, places.get(name, 6)) for value in frame[name]] for name in frame}
    )


def _cell(value: object, digits: int) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, (float, np.floating)):
        return f"{value + 0.0:.{digits}g}"  # Adding zero turns -0 into 0.
    return str(value)


def percent(share: float) -> str:
    """In whole numbers, but 100% is kept for all and 0% for none."""
    if 0 < share <= 0.005 or 0.995 <= share < 1 - 1e-12:  # Shares of one may add up to less.
        return f"{min(max(share, 0.001), 0.999):.1%}"
    return f"{share:.0%}"


def to_csv(text: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def defuse(cell: object) -> object:
        runs = isinstance(cell, str) and re.match(FORMULA, cell)
        return f"'{cell}" if runs and not NUMBER.fullmatch(str(cell)) else cell

    return str(text.map(defuse).rename(columns=defuse).to_csv(index=False, lineterminator="\n"))


def escape_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<|$~&])", r"\\\1", " ".join(text.splitlines()))


def to_markdown(text: pd.DataFrame, caption: str = "", note: str = "") -> str:
    rows = [map(escape_markdown, row) for row in [text.columns, *text.to_numpy()]]
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    lines.insert(1, "|" + "|".join("--:" if _is_numeric(text[c]) else ":--" for c in text) + "|")
    heading = f"**{escape_markdown(caption)}**" if caption else ""
    return "\n\n".join(filter(None, [heading, "\n".join(lines), escape_markdown(note)])) + "\n"


def escape_latex(text: str) -> str:
    return "".join(LATEX.get(char, char) for char in text)


def to_latex(text: pd.DataFrame, caption: str = "", note: str = "") -> str:
    """A float for a document that loads booktabs and adjustbox."""
    header, *body = (
        " & ".join(map(escape_latex, row)) + r" \\" for row in [text.columns, *text.to_numpy()]
    )
    lines = [
        r"% Needs \usepackage{booktabs,adjustbox}",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escape_latex(re.sub(NUMBERING, '', caption))}}}",
        r"\begin{adjustbox}{max width=\linewidth, max totalheight=0.8\textheight}",
        rf"\begin{{tabular}}{{{''.join(_latex_column(text[name]) for name in text)}}}",
        *[r"\toprule", header, r"\midrule", *body, r"\bottomrule"],
        r"\end{tabular}",
        r"\end{adjustbox}",
        *([rf"\par\smallskip\footnotesize {escape_latex(note)}"] if note else []),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _is_numeric(column: pd.Series) -> bool:
    return all(NUMBER.fullmatch(cell) for cell in column if cell)


def _latex_column(column: pd.Series) -> str:
    if _is_numeric(column):
        return "r"
    return "p{7cm}" if column.str.len().max() > PROSE_WIDTH else "l"
