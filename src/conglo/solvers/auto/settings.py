"""`auto` has nothing to tune. Its one option takes parts away, to measure what each is worth."""

from dataclasses import dataclass
from typing import Literal

Part = Literal[
    "logarithms",
    "secants",
    "diagonal",
    "noise",
    "cuts",
    "neighbours",
    "focus",
    "kicks",
    "lattice",
    "evolution",
]


@dataclass(frozen=True)
class Settings:
    without: tuple[Part, ...] = ()

    def uses(self, part: Part) -> bool:
        return part not in self.without
