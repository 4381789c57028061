"""The command's exit codes."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    REFUSED = 2  # as argparse does
    INFEASIBLE = 3
    TARGET_MISSED = 4
    INTERRUPTED = 130
