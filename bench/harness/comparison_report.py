"""A comparison as Markdown."""

from harness.comparison import FLOOR_SECONDS, PEER, Comparison, Instance, Run, proofs
from harness.text import markdown_table, markdown_text, number


def proof_time(run: Run | None) -> str:
    if run is None:
        return ""
    return "failed" if run.status == "failed" else number(run.seconds if run.proved else None)


def final_value(run: Run | None) -> str:
    if run is None:
        return ""
    return "infeasible" if run.status == "infeasible" else number(run.value, 4)


def family_table(comparison: Comparison) -> str:
    solvers = comparison.solvers
    header = ["family", "instances", *(f"{solver} proofs" for solver in [PEER, *solvers])]
    header += [f"ratio, {solver}" for solver in solvers]
    groups = [*comparison.families().items(), ("all", list(comparison.instances.values()))]
    rows = [
        [family, str(len(group))]
        + [str(proofs(group, solver)) for solver in [PEER, *solvers]]
        + [number(comparison.mean_ratio(group, solver)) for solver in solvers]
        for family, group in groups
    ]
    return markdown_table(header, rows)


def instance_row(comparison: Comparison, name: str, instance: Instance) -> dict[str, str]:
    best = instance.best_peer()
    row = {"instance": name, f"{PEER} s": proof_time(instance.result(PEER))}
    row["setting"] = best[0] if best else ""
    if "daoopt_s" in instance.reference:
        row["daoopt s (listed)"] = instance.reference["daoopt_s"]
    for solver in comparison.solvers:
        row[f"{solver} s"] = proof_time(instance.result(solver))
    for solver in comparison.solvers:
        row[f"ratio, {solver}"] = number(comparison.ratio(instance, solver))
    for solver in [PEER, *comparison.solvers]:
        row[f"{solver} value"] = final_value(instance.result(solver))
    if "peer_value_20s" in instance.reference:
        row["20 s value (listed)"] = number(instance.listed("peer_value_20s"), 4)
    return row


def instance_table(comparison: Comparison) -> str:
    ordered = sorted(comparison.instances.items(), key=lambda item: (item[1].family, item[0]))
    rows = [instance_row(comparison, name, instance) for name, instance in ordered]
    header = max((list(row) for row in rows), key=len)
    return markdown_table(header, ([row.get(key, "") for key in header] for row in rows))


def bullets(lines: list[str]) -> str:
    return "\n".join(f"- {markdown_text(line)}" for line in lines) or "None."


def markdown(comparison: Comparison) -> str:
    setup = [
        f"limits: {comparison.time_limit:g} s, {comparison.memory_limit / 2**20:g} MiB",
        f"single-thread runs at once: {comparison.jobs}",
        *(f"{key}: {value}" for key, value in comparison.environment.items()),
    ]
    legend = (
        f"A ratio is the time of {PEER}'s best setting over costshift's, both at least "
        f"{FLOOR_SECONDS} s;\nno proof (`-`) counts as the limit. Families show geometric means. "
        "Values are log10."
    )
    sections = [
        f"# costshift beside {PEER}",
        bullets(setup),
        legend,
        family_table(comparison),
        instance_table(comparison),
        "## Losses\n\n" + bullets(comparison.losses()),
        "## Failed runs\n\n" + bullets(comparison.failures()),
        "## Contradictions\n\n" + bullets(comparison.contradictions()),
    ]
    return "\n\n".join(sections) + "\n"
