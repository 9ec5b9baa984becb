"""Model and evidence files, plain or compressed."""

import os
import re
import warnings
from collections.abc import Callable, Hashable
from typing import Literal

from . import _core
from ._errors import DialectWarning, InputError, InputWarning
from ._model import Model, require_model

_Format = Literal[
    "uai", "lg", "ergo", "bif", "xmlbif", "wcsp", "cfn", "net", "xdsl", "fg", "cnf", "wcnf", "qpbo",
    "dne", "dsc",
]  # fmt: skip


def read_model(
    path: str | os.PathLike[str],
    *,
    format: _Format | None = None,
    memory_limit: int | str | None = None,
    axis_order: Literal["auto", "standard", "child-slowest", "pgmpy", "pyagrum"] = "auto",
) -> Model:
    """Reads a model in the format that its extension tells, unless `format` is given.

    `axis_order` settles how the tables of a UAI, XMLBIF or XDSL file list their entries. Without
    it, a dialect that the file shows gives a `DialectWarning`, and a doubt an `InputWarning`.
    """
    limit = None if memory_limit is None else str(memory_limit)
    notices: list[tuple[bool, str]] = []
    native = _core.read_model(os.fspath(path), format, limit, axis_order, notices)
    for is_doubt, message in notices:
        in_python = re.sub(r"--axis-order ([a-z-]+)", r'axis_order="\1"', message)
        warnings.warn(in_python, InputWarning if is_doubt else DialectWarning, stacklevel=2)
    return Model._from_file(native)


def read_evidence(path: str | os.PathLike[str], model: Model) -> list[dict[Hashable, Hashable]]:
    """The samples of an evidence file, each as `solve` takes it. There is at least one."""
    samples = _core.read_evidence(os.fspath(path), require_model(model)._native)
    return [model._named(sample.items()) for sample in samples]


def read_cases(
    path: str | os.PathLike[str],
    model: Model,
    *,
    on_error: Callable[[InputError], object] | None = None,
) -> dict[int, dict[Hashable, Hashable]]:
    """The evidence in each row of a CSV file that has a column for each variable, by its line.

    A bad row raises InputError, or is left out after `on_error` has been given that error.
    """
    cases = {}
    for line, evidence, error in _core.read_cases(os.fspath(path), require_model(model)._native):
        if not error:
            cases[line] = model._named(evidence.items())
        elif on_error is None:
            raise InputError(error)
        else:
            on_error(InputError(error))
    return cases


def write_model(
    path: str | os.PathLike[str], model: Model, *, format: Literal["uai", "lg", "cfn"] | None = None
) -> None:
    """Writes a model in the format that the extension tells, unless `format` is given."""
    with require_model(model)._reading() as native:
        _core.write_model(os.fspath(path), native, format)
