"""Inference in discrete graphical models: best assignments, marginals and their sums."""

from . import _core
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
from ._files import read_cases, read_evidence, read_model, write_model
from ._model import Model
from ._options import Options, default_options
from ._pgmpy import from_pgmpy
from ._pyagrum import from_pyagrum
from ._results import Description, Progress, Result, Rule, SampleResult, Solution, SumResult
from ._session import Session
from ._solve import bound, describe, simd_target, solve
from ._sums import marginals, partition, sample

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
    "Rule",
    "SampleResult",
    "Session",
    "Solution",
    "SolveInterrupted",
    "SumResult",
    "bound",
    "default_options",
    "describe",
    "from_pgmpy",
    "from_pyagrum",
    "marginals",
    "partition",
    "read_cases",
    "read_evidence",
    "read_model",
    "sample",
    "simd_target",
    "solve",
    "write_model",
]
