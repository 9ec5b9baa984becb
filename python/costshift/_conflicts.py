"""The conflict of an infeasible result, under the caller's labels."""

from collections.abc import Mapping
from typing import Any

from ._model import Model
from ._results import Rule


def conflict_fields(model: Model, report: Mapping[str, Any]) -> dict[str, Any]:
    """`conflict` and `conflicting_rules`, from the keys of a JSON result."""

    def labelled(item: int | dict[str, Any]) -> Any:
        if isinstance(item, int):
            return model._variable_label(item)
        return Rule(**{**item, "variables": tuple(map(model._variable_label, item["variables"]))})

    lists = {key: report.get(key) for key in ("conflict", "conflicting_rules")}
    return {key: None if items is None else [*map(labelled, items)] for key, items in lists.items()}
