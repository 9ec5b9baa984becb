"""The record of a comparison, and what follows from it: ratios, losses and contradictions.

Higher values are better. A value is a log10 weight or, on a model of costs, minus the cost. The
latter stays an int, and so do its tolerances, since a float would round costs above 2^53.
"""

import json
import math
import statistics
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from harness.text import number

FORMAT = "costshift-comparison"
FORMAT_VERSION = 1
PEER = "toulbar2"
PEER_SETTINGS = ("default", "vac", "btd", "vns")
UNRECORDED_SETTINGS = ("default", "vac", "btd")  # those of a stored result that names none
CPSAT = "cpsat"
CPSAT_SETTINGS = ("lp", "core")
CPSAT_UNITS = 10**7  # in one of log10: CP-SAT takes whole costs
LOG10, COST = "log10_value", "cost"
SLOW_FACTOR, SLOW_SECONDS = 2, 0.2  # a slow proof exceeds the peer's time by both
FLOOR_SECONDS = 0.05  # shorter times are mostly noise
TOLERANCE = 1e-6  # log10; the gap that costshift's "optimal" may leave
REFERENCE_TOLERANCE = 1e-4  # log10; listed values are rounded


@dataclass
class Run:
    status: str  # optimal, feasible, infeasible, unknown or failed
    seconds: float
    time_limit: float
    value: float | None = None  # scored here from the assignment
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
    key: str = LOG10  # or COST

    @property
    def family(self) -> str:
        return self.reference.get("family", "other")

    @property
    def tolerance(self) -> float:
        return 0 if self.key == COST else TOLERANCE

    @property
    def reference_tolerance(self) -> float:
        return 0 if self.key == COST else REFERENCE_TOLERANCE

    def listed(self, column: str) -> float | None:
        text = self.reference.get(column, "-")
        return None if text in ("-", "") else float(text)

    def listed_value(self, column: str) -> float | None:
        text = self.reference.get(column, "-")
        if text in ("-", ""):
            return None
        if self.key == COST:
            return -int(text)
        lists_costs = any(column.endswith("_cost") for column in self.reference)
        return -float(text) if lists_costs else float(text)

    def best_known(self) -> float | None:
        """The reference's best value: in the column `best`, or the one named after the key."""
        if self.reference.get("key", "-") not in (self.key, "-", ""):
            raise ValueError(f"the key is '{self.reference['key']}', but the model has {self.key}")
        return self.listed_value("best" if "best" in self.reference else self.key)

    def peer_runs(self, peer: str = PEER) -> dict[str, Run]:
        return {name: run for name, run in self.runs.items() if name.startswith(peer)}

    def quickest_peer_proof(self, limit: float, peer: str = PEER) -> float:
        runs = self.peer_runs(peer).values()
        return min((run.seconds for run in runs if run.proved), default=limit)


@dataclass
class Standing:
    """costshift against the peer, as lists of the instances that both have run."""

    compared: list[str] = field(default_factory=list)
    our_proofs: list[str] = field(default_factory=list)
    peer_proofs: list[str] = field(default_factory=list)
    only_our_proofs: list[str] = field(default_factory=list)
    only_peer_proofs: list[str] = field(default_factory=list)
    slow_proofs: list[str] = field(default_factory=list)
    worse_values: list[str] = field(default_factory=list)
    better_values: list[str] = field(default_factory=list)
    referenced: list[str] = field(default_factory=list)
    we_miss_best: list[str] = field(default_factory=list)
    peer_misses_best: list[str] = field(default_factory=list)

    def add(self, name: str, instance: Instance, ours: Run, peer: Run) -> None:
        best = instance.best_known()
        allowed = max(SLOW_FACTOR * peer.seconds, peer.seconds + SLOW_SECONDS)
        for names, belongs in (
            (self.compared, True),
            (self.our_proofs, ours.proved),
            (self.peer_proofs, peer.proved),
            (self.only_our_proofs, ours.proved and not peer.proved),
            (self.only_peer_proofs, peer.proved and not ours.proved),
            (self.slow_proofs, ours.proved and peer.proved and ours.seconds > allowed),
            (self.worse_values, falls_short(ours.value, peer.value, instance.tolerance)),
            (self.better_values, falls_short(peer.value, ours.value, instance.tolerance)),
            (self.referenced, best is not None),
            (self.we_miss_best, falls_short(ours.value, best, instance.reference_tolerance)),
            (self.peer_misses_best, falls_short(peer.value, best, instance.reference_tolerance)),
        ):
            if belongs:
                names.append(name)


@dataclass
class Comparison:
    time_limit: float
    memory_limit: int
    threads: int
    jobs: int = 1
    environment: dict[str, str] = field(default_factory=dict)
    instances: dict[str, Instance] = field(default_factory=dict)
    peer_settings: tuple[str, ...] = UNRECORDED_SETTINGS
    cpsat_settings: tuple[str, ...] = ()

    @property
    def peers(self) -> list[str]:
        return [PEER, CPSAT] if self.cpsat_settings else [PEER]

    def settings_of(self, peer: str) -> tuple[str, ...]:
        return self.peer_settings if peer == PEER else self.cpsat_settings

    @property
    def solvers(self) -> list[str]:
        return [costshift_name(threads) for threads in sorted({1, self.threads})]

    def best_peer(self, instance: Instance, peer: str = PEER) -> tuple[str, Run] | None:
        """The quickest proof, or else the best value, once every setting has run."""
        if any(peer_name(setting, peer) not in instance.runs for setting in self.settings_of(peer)):
            return None

        def rank(setting: str) -> tuple[bool, float]:
            run = instance.runs[peer_name(setting, peer)]
            if run.proved:
                return False, run.seconds
            return True, math.inf if run.value is None else -run.value

        best = min(self.settings_of(peer), key=rank)
        return best, instance.runs[peer_name(best, peer)]

    def result(self, instance: Instance, solver: str) -> Run | None:
        if solver not in self.peers:
            return instance.runs.get(solver)
        best = self.best_peer(instance, solver)
        return best[1] if best else None

    def proofs(self, instances: Iterable[Instance], solver: str) -> int:
        return sum(run.proved for item in instances if (run := self.result(item, solver)))

    def standing(self, solver: str, rival: str = PEER) -> Standing:
        standing = Standing()
        for name, instance in self.instances.items():
            ours, peer = self.result(instance, solver), self.result(instance, rival)
            if ours and peer:
                standing.add(name, instance, ours, peer)
        return standing

    def ratio(self, instance: Instance, solver: str) -> float | None:
        """The peer's time over the solver's; a run without a proof counts as the limit."""
        peer, ours = self.result(instance, PEER), self.result(instance, solver)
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
        ours = self.result(instance, solver)
        if ours is None:
            return
        ratio = self.ratio(instance, solver)
        if ours.proved:
            if ratio is not None and ratio < 1:
                yield f"{1 / ratio:.2f}x slower than {PEER}"
            return
        runs = {peer: run for peer in self.peers if (run := self.result(instance, peer))}
        for peer, run in runs.items():
            if run.proved:
                yield f"no proof; {peer} has one in {run.seconds:.2f} s"
        for other, column in (("daoopt", "daoopt_s"), ("the release", "release_s")):
            seconds = instance.listed(column)
            if seconds is not None and seconds <= self.time_limit:
                yield f"no proof; {other} is listed at {seconds:g} s"
        listed = {"the listed 20 s value": "peer_value_20s", "the release's listed": "release_cost"}
        for rival, value, tolerance in (
            *((f"{peer}'s", run.value, instance.tolerance) for peer, run in runs.items()),
            *(
                (other, instance.listed_value(column), instance.reference_tolerance)
                for other, column in listed.items()
            ),
        ):
            if falls_short(ours.value, value, tolerance):
                noun = "cost" if instance.key == COST else "value"
                found = f"{noun} {shown(ours.value, instance.key)}"
                found = "no assignment" if ours.value is None else found
                yield f"{found}, against {rival} {shown(value, instance.key)}"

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
            "proved": {
                solver: self.proofs(instances, solver) for solver in self.peers + self.solvers
            },
            "mean_ratio": {solver: self.mean_ratio(instances, solver) for solver in self.solvers},
        }

    def to_json(self) -> str:
        derived = {
            "overall": self.summary(list(self.instances.values())),
            "families": {name: self.summary(group) for name, group in self.families().items()},
            "standing": {solver: asdict(self.standing(solver)) for solver in self.solvers},
            "losses": self.losses(),
            "contradictions": self.contradictions(),
            "failures": self.failures(),
        }
        if self.cpsat_settings:
            standings = {solver: asdict(self.standing(solver, CPSAT)) for solver in self.solvers}
            derived["standing_against_cpsat"] = standings
        header = {"format": FORMAT, "format_version": FORMAT_VERSION}
        return json.dumps({**header, **asdict(self), "summary": derived}, indent=1) + "\n"


def costshift_name(threads: int) -> str:
    return f"costshift {threads}t"


def peer_name(setting: str, peer: str = PEER) -> str:
    return f"{peer} {setting}"


def shown(value: float | None, key: str, decimals: int = 6) -> str:
    """A value in the model's own terms."""
    return str(-value) if key == COST and value is not None else number(value, decimals)


def falls_short(value: float | None, rival: float | None, tolerance: float) -> bool:
    return rival is not None and (value is None or value < rival - tolerance)


def contradictions(instance: Instance) -> Iterable[str]:
    """Faults of single runs, and claims that a known assignment disproves."""
    known: dict[str, tuple[float | None, float]]
    known = {name: (run.value, 0) for name, run in instance.runs.items()}
    known["the reference"] = (instance.best_known(), instance.reference_tolerance)
    beyond = "costs below" if instance.key == COST else "values above"
    for name, run in instance.runs.items():
        yield from (f"{name}: {fault}" for fault in run.faults)
        for other, (value, rounding) in known.items():
            if value is not None and value > run.ceiling + run.tolerance + rounding:
                claim, found = (shown(each, instance.key, 7) for each in (run.ceiling, value))
                yield f"{name} rules out {beyond} {claim}; {other} has {found}"


def load(path: Path) -> Comparison:
    try:
        data = json.loads(path.read_text(encoding="utf-8"))
        if (data.pop("format"), data.pop("format_version")) != (FORMAT, FORMAT_VERSION):
            raise ValueError("another format or version")
        data.pop("summary", None)
        for name, item in data["instances"].items():
            item["runs"] = {solver: Run(**run) for solver, run in item["runs"].items()}
            data["instances"][name] = Instance(**item)
        data["peer_settings"] = tuple(data.get("peer_settings", UNRECORDED_SETTINGS))
        data["cpsat_settings"] = tuple(data.get("cpsat_settings", ()))
        return Comparison(**data)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} is not a result of compare.py: {error}") from error
