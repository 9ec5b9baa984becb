"""The record of a comparison, and what follows from it: ratios, losses and contradictions."""

import json
import math
import statistics
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

FORMAT = "costshift-comparison"
FORMAT_VERSION = 1
PEER = "toulbar2"
PEER_SETTINGS = ("default", "vac", "btd")
FLOOR_SECONDS = 0.05  # shorter times are mostly noise
TOLERANCE = 1e-6  # log10; the gap that costshift's "optimal" may leave
REFERENCE_TOLERANCE = 1e-4  # log10; listed values are rounded


@dataclass
class Run:
    status: str  # optimal, feasible, infeasible, unknown or failed
    seconds: float
    time_limit: float
    value: float | None = None  # log10, scored here from the assignment
    bound: float | None = None
    tolerance: float = TOLERANCE  # how far the solver's own arithmetic may be off
    nodes: int | None = None
    peak_bytes: int | None = None
    note: str = ""
    faults: list[str] = field(default_factory=list)

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible") and self.seconds <= self.time_limit

    @property
    def ceiling(self) -> float:
        """The run claims that no assignment scores higher."""
        if self.status == "infeasible":
            return -math.inf
        claims = [self.bound, self.value if self.status == "optimal" else None]
        return min((claim for claim in claims if claim is not None), default=math.inf)


@dataclass
class Instance:
    digest: str = ""  # of the model and its evidence
    reference: dict[str, str] = field(default_factory=dict)
    runs: dict[str, Run] = field(default_factory=dict)

    @property
    def family(self) -> str:
        return self.reference.get("family", "other")

    def listed(self, column: str) -> float | None:
        text = self.reference.get(column, "-")
        return None if text in ("-", "") else float(text)

    def peer_runs(self) -> dict[str, Run]:
        return {name: run for name, run in self.runs.items() if name.startswith(PEER)}

    def best_peer(self) -> tuple[str, Run] | None:
        """The quickest proof, or else the best value, once every setting has run."""
        runs = self.peer_runs()
        if len(runs) < len(PEER_SETTINGS):
            return None

        def rank(name: str) -> tuple[bool, float]:
            run = runs[name]
            if run.proved:
                return False, run.seconds
            return True, math.inf if run.value is None else -run.value

        best = min(runs, key=rank)
        return best.removeprefix(PEER).strip(), runs[best]

    def result(self, solver: str) -> Run | None:
        if solver != PEER:
            return self.runs.get(solver)
        best = self.best_peer()
        return best[1] if best else None


@dataclass
class Comparison:
    time_limit: float
    memory_limit: int
    threads: int
    jobs: int = 1
    environment: dict[str, str] = field(default_factory=dict)
    instances: dict[str, Instance] = field(default_factory=dict)

    @property
    def solvers(self) -> list[str]:
        return [costshift_name(threads) for threads in sorted({1, self.threads})]

    def ratio(self, instance: Instance, solver: str) -> float | None:
        """The peer's time over the solver's; a run without a proof counts as the limit."""
        peer, ours = instance.result(PEER), instance.result(solver)
        if peer is None or ours is None:
            return None
        peer_seconds, our_seconds = (
            max(run.seconds if run.proved else self.time_limit, FLOOR_SECONDS)
            for run in (peer, ours)
        )
        return peer_seconds / our_seconds

    def mean_ratio(self, instances: Iterable[Instance], solver: str) -> float | None:
        ratios = [ratio for item in instances if (ratio := self.ratio(item, solver)) is not None]
        return statistics.geometric_mean(ratios) if ratios else None

    def families(self) -> dict[str, list[Instance]]:
        groups: dict[str, list[Instance]] = {}
        for instance in self.instances.values():
            groups.setdefault(instance.family, []).append(instance)
        return dict(sorted(groups.items()))

    def losses(self) -> list[str]:
        return [
            f"{name}, {solver}: {loss}"
            for name, instance in self.instances.items()
            for solver in self.solvers
            for loss in self._losses(instance, solver)
        ]

    def _losses(self, instance: Instance, solver: str) -> Iterable[str]:
        ours, peer = instance.result(solver), instance.result(PEER)
        if ours is None:
            return
        ratio = self.ratio(instance, solver)
        if ours.proved:
            if ratio is not None and ratio < 1:
                yield f"{1 / ratio:.2f}x slower than {PEER}"
            return
        if peer and peer.proved:
            yield f"no proof; {PEER} has one in {peer.seconds:.2f} s"
        daoopt = instance.listed("daoopt_s")
        if daoopt is not None and daoopt <= self.time_limit:
            yield f"no proof; daoopt is listed at {daoopt:g} s"
        rivals = {
            f"{PEER}'s": peer.value if peer else None,
            "the listed 20 s value": instance.listed("peer_value_20s"),
        }
        for rival, value in rivals.items():
            if value is not None and (
                ours.value is None or ours.value < value - REFERENCE_TOLERANCE
            ):
                ours_text = "no assignment" if ours.value is None else f"value {ours.value:.6f}"
                yield f"{ours_text}, against {rival} {value:.6f}"

    def contradictions(self) -> list[str]:
        return [
            f"{name}: {text}"
            for name, instance in self.instances.items()
            for text in contradictions(instance)
        ]

    def failures(self) -> list[str]:
        return [
            f"{name}, {solver}: {run.note}"
            for name, instance in self.instances.items()
            for solver, run in instance.runs.items()
            if run.status == "failed"
        ]

    def summary(self, instances: list[Instance]) -> dict[str, Any]:
        return {
            "instances": len(instances),
            "proved": {solver: proofs(instances, solver) for solver in [PEER, *self.solvers]},
            "mean_ratio": {solver: self.mean_ratio(instances, solver) for solver in self.solvers},
        }

    def to_json(self) -> str:
        derived = {
            "overall": self.summary(list(self.instances.values())),
            "families": {name: self.summary(group) for name, group in self.families().items()},
            "losses": self.losses(),
            "contradictions": self.contradictions(),
            "failures": self.failures(),
        }
        header = {"format": FORMAT, "format_version": FORMAT_VERSION}
        return json.dumps({**header, **asdict(self), "summary": derived}, indent=1) + "\n"


def costshift_name(threads: int) -> str:
    return f"costshift {threads}t"


def proofs(instances: Iterable[Instance], solver: str) -> int:
    return sum(run.proved for item in instances if (run := item.result(solver)))


def contradictions(instance: Instance) -> Iterable[str]:
    """Faults of single runs, and claims that a known assignment disproves."""
    known = {name: (run.value, 0.0) for name, run in instance.runs.items()}
    known["the reference"] = (instance.listed("log10_value"), REFERENCE_TOLERANCE)
    for name, run in instance.runs.items():
        yield from (f"{name}: {fault}" for fault in run.faults)
        for other, (value, rounding) in known.items():
            if value is not None and value > run.ceiling + run.tolerance + rounding:
                yield f"{name} rules out values above {run.ceiling:.7f}; {other} has {value:.7f}"


def load(path: Path) -> Comparison:
    try:
        data = json.loads(path.read_text(encoding="utf-8"))
        if (data.pop("format"), data.pop("format_version")) != (FORMAT, FORMAT_VERSION):
            raise ValueError("another format or version")
        data.pop("summary", None)
        for name, item in data["instances"].items():
            item["runs"] = {solver: Run(**run) for solver, run in item["runs"].items()}
            data["instances"][name] = Instance(**item)
        return Comparison(**data)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} is not a result of compare.py: {error}") from error
