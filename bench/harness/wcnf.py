"""Reads weighted clauses, in the DIMACS form with a header, as a model of costs."""

from pathlib import Path

from harness.uai import read_text
from harness.wcsp import Model, Table, integer


def read_model(path: Path) -> Model:
    lines = [line for line in read_text(path).splitlines() if line.strip()[:1] not in ("", "c")]
    try:
        if not lines or lines[0].split()[:2] != ["p", "wcnf"]:
            raise ValueError("expected the header 'p wcnf'")
        header = iter(lines[0].split()[2:])
        variables, count = (integer(header, "a whole number in the header") for _ in range(2))
        top = next(header, None)
        words = (word for line in lines[1:] for word in line.split())
        clauses = []
        for _ in range(count):
            weight, literals = integer(words, "a weight"), set[int]()
            while literal := integer(words, "a literal", -variables, variables):
                literals.add(literal)
            if not any(-literal in literals for literal in literals):
                clauses.append((weight, sorted(literals, key=abs)))
        if next(words, None) is not None:
            raise ValueError("there is text after the last clause")
        hard = sum(weight for weight, _ in clauses) + 1 if top is None else int(top)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    bound = sum(weight for weight, _ in clauses if weight < hard) + 1
    model = Model([2] * variables, bound, [], [], {})
    for weight, clause in clauses:
        falsifying = tuple(int(literal < 0) for literal in clause)
        cost = weight if weight < hard else bound
        model.scopes.append([abs(literal) - 1 for literal in clause])
        model.tables.append(Table([2] * len(clause), 0, {falsifying: cost}))
    return model
