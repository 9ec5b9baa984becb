"""Times one call in this process."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

Answer = TypeVar("Answer")


def timed(call: Callable[..., Answer], *arguments: Any, **options: Any) -> tuple[float, Answer]:
    start = time.perf_counter()
    answer = call(*arguments, **options)
    return time.perf_counter() - start, answer
