"""Model and evidence files, plain or compressed."""

import os
import re
from collections.abc import Callable, Hashable
from typing import Literal, TypeVar

from . import _core
from ._errors import DialectWarning, InputError, InputWarning, warn
from ._model import Model, require_model
from ._options import checked_slices

_Format = Literal[
    "uai", "lg", "ergo", "bif", "xmlbif", "wcsp", "cfn", "net", "xdsl", "fg", "cnf", "wcnf", "qpbo",
    "dne", "dsc",
]  # fmt: skip
_Content = TypeVar("_Content")


def read_model(
    path: str | os.PathLike[str],
    *,
    format: _Format | None = None,
    memory_limit: int | str | None = None,
    axis_order: Literal["auto", "standard", "child-slowest", "pgmpy", "pyagrum"] = "auto",
    slices: int | None = None,
) -> Model:
    """Reads a model in the format that its extension tells, unless `format` is given.

    `axis_order` settles how the tables of a UAI, XMLBIF or XDSL file list their entries. Without
    it, a dialect that the file shows gives a `DialectWarning`, and a doubt an `InputWarning`.
    `slices` unrolls a dynamic network to that many, in place of the file's own number.
    """
    count = None if slices is None else checked_slices(slices)
    return Model._from_file(_read(_core.read_model, path, memory_limit, format, axis_order, count))


def read_evidence(
    path: str | os.PathLike[str], model: Model, *, memory_limit: int | str | None = None
) -> list[dict[Hashable, Hashable]]:
    """The samples of an evidence file, each as `solve` takes it. There is at least one."""
    with require_model(model)._reading() as native:
        samples = _read(_core.read_evidence, path, memory_limit, native)
    return [model._named(sample.items()) for sample in samples]


def read_query(
    path: str | os.PathLike[str], model: Model, memory_limit: int | str | None
) -> list[int]:
    with model._reading() as native:
        return _read(_core.read_query, path, memory_limit, native)


def read_cases(
    path: str | os.PathLike[str],
    model: Model,
    *,
    memory_limit: int | str | None = None,
    on_error: Callable[[InputError], object] | None = None,
) -> dict[int, dict[Hashable, Hashable]]:
    """The evidence in each row of a CSV file that has a column for each variable, by its line.

    A bad row raises InputError, or is left out after `on_error` has been given that error. A
    column that is no variable gives a warning.
    """
    cases = {}
    with require_model(model)._reading() as native:
        rows = _read(_core.read_cases, path, memory_limit, native)
    for line, evidence, error in rows:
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


def _read(
    reader: Callable[..., _Content],
    path: str | os.PathLike[str],
    memory_limit: int | str | None,
    *arguments: object,
) -> _Content:
    """Calls a native reader, and turns its notices into warnings that name Python's keywords."""
    limit = None if memory_limit is None else str(memory_limit)
    notices: list[tuple[bool, str]] = []
    content = reader(os.fspath(path), limit, notices, *arguments)
    for is_doubt, message in notices:
        message = re.sub(r"--axis-order ([a-z-]+)", r'axis_order="\1"', message)
        warn(message.replace("--slices", "slices="), InputWarning if is_doubt else DialectWarning)
    return content
