"""The most probable assignment of a discrete graphical model, with a proof."""

from . import _core
from ._convert import from_pgmpy, from_pyagrum
from ._errors import (
    DialectWarning,
    Error,
    InputError,
    InputWarning,
    MemoryLimitError,
    OptionError,
    OutputError,
    SolveInterrupted,
)
from ._files import read_evidence, read_model, write_model
from ._model import Model
from ._options import Options, default_options
from ._results import Description, Progress, Result, Solution
from ._solve import bound, describe, simd_target, solve

__version__: str = _core.version()

__all__ = [
    "Description",
    "DialectWarning",
    "Error",
    "InputError",
    "InputWarning",
    "MemoryLimitError",
    "Model",
    "OptionError",
    "Options",
    "OutputError",
    "Progress",
    "Result",
    "Solution",
    "SolveInterrupted",
    "bound",
    "default_options",
    "describe",
    "from_pgmpy",
    "from_pyagrum",
    "read_evidence",
    "read_model",
    "simd_target",
    "solve",
    "write_model",
]
