"""A comparison as Markdown."""

from collections.abc import Callable

from harness.comparison import (
    CPSAT,
    FLOOR_SECONDS,
    LOG10,
    PEER,
    SLOW_FACTOR,
    SLOW_SECONDS,
    Comparison,
    Instance,
    Run,
    shown,
)
from harness.text import markdown_table, markdown_text, number


def proof_time(run: Run | None) -> str:
    if run is None:
        return ""
    return "failed" if run.status == "failed" else number(run.seconds if run.proved else None)


def final_value(run: Run | None, key: str) -> str:
    if run is None:
        return ""
    return "infeasible" if run.status == "infeasible" else shown(run.value, key, 4)


def family_table(comparison: Comparison) -> str:
    solvers = comparison.solvers
    header = ["family", "instances", *(f"{solver} proofs" for solver in comparison.peers + solvers)]
    header += [f"ratio, {solver}" for solver in solvers]
    groups = [*comparison.families().items(), ("all", list(comparison.instances.values()))]
    rows = [
        [family, str(len(group))]
        + [str(comparison.proofs(group, solver)) for solver in comparison.peers + solvers]
        + [number(comparison.mean_ratio(group, solver)) for solver in solvers]
        for family, group in groups
    ]
    return markdown_table(header, rows)


def instance_row(comparison: Comparison, name: str, instance: Instance) -> dict[str, str]:
    best = comparison.best_peer(instance)
    row = {"instance": name, f"{PEER} s": proof_time(comparison.result(instance, PEER))}
    row["setting"] = best[0] if best else ""
    if comparison.cpsat_settings:
        row[f"{CPSAT} s"] = proof_time(comparison.result(instance, CPSAT))
    if "daoopt_s" in instance.reference:
        row["daoopt s (listed)"] = instance.reference["daoopt_s"]
    for solver in comparison.solvers:
        row[f"{solver} s"] = proof_time(comparison.result(instance, solver))
    for solver in comparison.solvers:
        row[f"ratio, {solver}"] = number(comparison.ratio(instance, solver))
    for solver in comparison.peers + comparison.solvers:
        row[f"{solver} value"] = final_value(comparison.result(instance, solver), instance.key)
    if "peer_value_20s" in instance.reference:
        row["20 s value (listed)"] = shown(instance.listed_value("peer_value_20s"), instance.key, 4)
    if "best" in instance.reference:
        row["best (listed)"] = shown(instance.best_known(), instance.key, 4)
    if any(item.key != LOG10 for item in comparison.instances.values()):
        row["unit"] = "log10" if instance.key == LOG10 else "cost"
    return row


def instance_table(comparison: Comparison) -> str:
    ordered = sorted(comparison.instances.items(), key=lambda item: (item[1].family, item[0]))
    rows = [instance_row(comparison, name, instance) for name, instance in ordered]
    header = max((list(row) for row in rows), key=len)
    return markdown_table(header, ([row.get(key, "") for key in header] for row in rows))


def bullets(lines: list[str]) -> str:
    return "\n".join(f"- {markdown_text(line)}" for line in lines) or "None."


def summary(comparison: Comparison, solver: str, peer: str) -> str:
    standing = comparison.standing(solver, peer)

    def times(instance: Instance) -> str:
        runs = (comparison.result(instance, each) for each in (solver, peer))
        return " against ".join(
            f"{run.seconds:.2f} s" if run and run.proved else "no proof" for run in runs
        )

    def value(instance: Instance, owner: str) -> str:
        run = comparison.result(instance, owner)
        return shown(run.value, instance.key) if run and run.value is not None else "no assignment"

    def values(instance: Instance) -> str:
        return f"{value(instance, solver)} against {value(instance, peer)}"

    def shortfall(instance: Instance) -> str:
        return f"{value(instance, solver)} against {shown(instance.best_known(), instance.key)}"

    def item(title: str, names: list[str], detail: Callable[[Instance], str]) -> str:
        lines = (markdown_text(f"{name}: {detail(comparison.instances[name])}") for name in names)
        return "\n  - ".join([f"- {title}: {len(names)}", *lines])

    slow = f"Proofs in over {SLOW_FACTOR} times {peer}'s time and over {SLOW_SECONDS} s longer"
    lines = [
        f"## Summary: {solver} against {peer}\n",
        f"- Instances that both have run: {len(standing.compared)} of {len(comparison.instances)}",
        f"- Proofs: costshift {len(standing.our_proofs)}, {peer} {len(standing.peer_proofs)}",
        item("Proofs that only costshift has", standing.only_our_proofs, times),
        item(f"Proofs that only {peer} has", standing.only_peer_proofs, times),
        item(slow, standing.slow_proofs, times),
        item(f"Values worse than {peer}'s", standing.worse_values, values),
        item(f"Values better than {peer}'s", standing.better_values, values),
    ]
    if listed := len(standing.referenced):
        lines.append(
            f"- Reach the reference's best value: "
            f"costshift {listed - len(standing.we_miss_best)} of {listed}, "
            f"{peer} {listed - len(standing.peer_misses_best)} of {listed}"
        )
        lines.append(item("Values short of the reference's best", standing.we_miss_best, shortfall))
    return "\n".join(lines)


def markdown(comparison: Comparison) -> str:
    setup = [
        f"limits: {comparison.time_limit:g} s, {comparison.memory_limit / 2**20:g} MiB",
        f"single-thread runs at once: {comparison.jobs}",
        *(
            f"{peer} settings: {', '.join(comparison.settings_of(peer))}"
            for peer in comparison.peers
        ),
        *(f"{key}: {value}" for key, value in comparison.environment.items()),
    ]
    legend = (
        f"A ratio is the time of {PEER}'s best setting over costshift's, both at least "
        f"{FLOOR_SECONDS} s;\nno proof (`-`) counts as the limit. Families show geometric means. "
        "Values are log10\n(higher is better), or costs (lower is better) where the unit says so."
    )
    sections = [
        f"# costshift beside {' and '.join(comparison.peers)}",
        bullets(setup),
        *(
            summary(comparison, solver, peer)
            for solver in comparison.solvers
            for peer in comparison.peers
        ),
        "## Families and instances",
        legend,
        family_table(comparison),
        instance_table(comparison),
        "## Losses\n\n" + bullets(comparison.losses()),
        "## Failed runs\n\n" + bullets(comparison.failures()),
        "## Contradictions\n\n" + bullets(comparison.contradictions()),
    ]
    return "\n\n".join(sections) + "\n"
