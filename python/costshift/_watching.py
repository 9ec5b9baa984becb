"""Progress, traces and stops, on their way between the caller and a run."""

import contextlib
import os
import threading
from collections.abc import Callable
from types import TracebackType
from typing import Any, Self, TextIO, TypeAlias

from ._errors import OptionError, OutputError, warn
from ._results import Progress

OnProgress: TypeAlias = Callable[[Progress], object] | None
Trace: TypeAlias = str | os.PathLike[str] | None
"""A file for each event as a line of JSON, as the program's `--trace` writes it."""


class Watching:
    """While it is entered, `callbacks` holds the last two arguments of a native run."""

    def __init__(
        self, stop: threading.Event | None, on_progress: OnProgress, trace: Trace = None
    ) -> None:
        if not isinstance(trace, str | os.PathLike | None):
            raise OptionError(f"trace: expected a path, found {trace!r}")
        self._on_progress = on_progress
        self._path = trace
        self._file: TextIO | None = None
        self._has_begun = False
        self._should_stop = None if stop is None else stop.is_set

    @property
    def callbacks(
        self,
    ) -> tuple[Callable[[], bool] | None, Callable[[dict[str, Any]], object] | None]:
        is_wanted = self._on_progress is not None or self._path is not None
        return self._should_stop, self._hear if is_wanted else None

    def __enter__(self) -> Self:
        if self._path is not None:
            try:
                # An earlier trace stays until the first event, so a refused call erases nothing.
                self._file = open(self._path, "a", encoding="utf-8")
            except OSError as error:
                raise OutputError(f"trace: cannot write {self._path}: {error.strerror}") from None
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        where: TracebackType | None,
    ) -> None:
        if kind is None:
            self._write("")
        self._close()

    def _hear(self, event: dict[str, Any]) -> None:
        if "line" in event:
            self._write(event.pop("line") + "\n")
        if self._on_progress is not None:
            self._on_progress(Progress(**event))

    def _write(self, text: str) -> None:
        if self._file is None:
            return
        try:
            if not self._has_begun and os.path.isfile(self._file.name):
                self._file.truncate(0)
            self._has_begun = True
            self._file.write(text)
            self._file.flush()
        except OSError as error:
            self._close()
            warn(
                f"trace: cannot write {self._path}: {error.strerror}; the run goes on",
                RuntimeWarning,
            )

    def _close(self) -> None:
        file, self._file = self._file, None
        with contextlib.suppress(OSError):  # the write that failed has been reported
            if file is not None:
                file.close()
