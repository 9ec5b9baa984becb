"""Model and evidence files, plain or compressed."""

import os
from collections.abc import Hashable
from typing import Literal

from . import _core
from ._model import Model, require_model


def read_model(
    path: str | os.PathLike[str],
    *,
    format: Literal["uai", "lg", "ergo", "bif", "xmlbif", "wcsp", "cfn"] | None = None,
    memory_limit: int | str | None = None,
) -> Model:
    """Reads a model in the format that its extension tells, unless `format` is given."""
    limit = None if memory_limit is None else str(memory_limit)
    return Model._from_file(_core.read_model(os.fspath(path), format, limit))


def read_evidence(path: str | os.PathLike[str], model: Model) -> list[dict[Hashable, Hashable]]:
    """The samples of an evidence file, each as `solve` takes it. There is at least one."""
    samples = _core.read_evidence(os.fspath(path), require_model(model)._native)
    return [model._named(sample.items()) for sample in samples]


def write_model(
    path: str | os.PathLike[str], model: Model, *, format: Literal["uai", "lg", "cfn"] | None = None
) -> None:
    """Writes a model in the format that the extension tells, unless `format` is given."""
    with require_model(model)._reading() as native:
        _core.write_model(os.fspath(path), native, format)
