"""The exceptions, which the extension raises by name, and the warnings."""

import sys
import warnings
from types import FrameType
from typing import Any


class Error(Exception):
    """Base of every error that costshift raises on purpose."""


class InputError(Error, ValueError):
    """A model, evidence or order that is unreadable or wrong."""


class OptionError(Error, ValueError):
    """An unknown option, or one with a wrong type or value."""


class OutputError(Error, OSError):
    """A file that cannot be written."""


class MemoryLimitError(Error, MemoryError):
    """A request that cannot fit the memory limit."""

    largest_z: int | None = None
    """The largest z that would fit, where a smaller z would help."""


class InputWarning(UserWarning):
    """An input was read, but perhaps not as it was meant."""


class DialectWarning(UserWarning):
    """A file shows that it is in a dialect of its format, and was read so."""


class SolveInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a run."""

    result: Any
    """The best that the run had found, as the call would have returned it."""


def warn(message: str, category: type[Warning]) -> None:
    """Blames the line that called into this package, however deep the cause was found."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
