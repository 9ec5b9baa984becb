"""Reads and scores UAI models. It shares no code with either solver, so it can judge both."""

import bz2
import gzip
import lzma
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

DECOMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": gzip.decompress,
    ".xz": lzma.decompress,
    ".bz2": bz2.decompress,
}


def plain_path(path: Path) -> Path:
    """The path without its compression suffix."""
    return path.with_suffix("") if path.suffix.lower() in DECOMPRESSORS else path


def find_models(folder: Path, suffix: str = ".uai") -> dict[str, Path]:
    """The folder's models of one format, by name."""
    models: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        plain = plain_path(path)
        if plain.suffix.lower() == suffix and models.setdefault(plain.stem, path) != path:
            raise ValueError(f"{models[plain.stem]} and {path} have the same name")
    return models


def read_text(path: Path) -> str:
    decompress = DECOMPRESSORS.get(path.suffix.lower(), bytes)
    try:
        return decompress(path.read_bytes()).decode("utf-8-sig")
    except (OSError, EOFError, ValueError, lzma.LZMAError) as error:
        raise ValueError(f"cannot read {path}: {error}") from error


def read_words(path: Path) -> list[str]:
    return [
        word for line in read_text(path).splitlines() for word in line.partition("#")[0].split()
    ]


def read_evidence(model: Path) -> dict[int, int]:
    """The observations beside a model, with or without a leading sample count of 1."""
    candidates = (Path(f"{plain_path(model)}.evid{suffix}") for suffix in ("", *DECOMPRESSORS))
    path = next((candidate for candidate in candidates if candidate.exists()), None)
    numbers = [int(word) for word in read_words(path)] if path else []
    if len(numbers) % 2 == 0 and numbers[:1] == [1]:
        del numbers[0]
    if numbers and len(numbers) != 1 + 2 * numbers[0]:
        raise ValueError(f"{path}: expected one sample: a count, then that many pairs")
    return dict(zip(numbers[1::2], numbers[2::2], strict=True))


def check_evidence(evidence: dict[int, int], domains: list[int]) -> None:
    for variable, value in evidence.items():
        if not (0 <= variable < len(domains) and 0 <= value < domains[variable]):
            raise ValueError(f"the evidence {variable}={value} is out of range")


def check_assignment(assignment: Sequence[int], domains: list[int]) -> None:
    if len(assignment) != len(domains) or not all(
        0 <= value < size for value, size in zip(assignment, domains, strict=True)
    ):
        raise ValueError("the assignment does not fit the variables")


def log10_of(entry: str) -> float:
    weight = float(entry)
    # Decimal holds entries such as 1e-400, and takes zero to minus infinity.
    return math.log10(weight) if 1e-300 < weight < math.inf else float(Decimal(entry).log10())


@dataclass
class Model:
    domains: list[int]
    scopes: list[list[int]]
    tables: list[list[str]]  # as written, so that a copy loses no digit
    evidence: dict[int, int]

    def score(self, assignment: Sequence[int]) -> float:
        """The log10 value; minus infinity if the tables or the evidence forbid the assignment."""
        check_assignment(assignment, self.domains)
        if any(assignment[variable] != value for variable, value in self.evidence.items()):
            return -math.inf
        terms = []
        for scope, table in zip(self.scopes, self.tables, strict=True):
            index = 0
            for variable in scope:
                index = index * self.domains[variable] + assignment[variable]
            terms.append(log10_of(table[index]))
        return math.fsum(terms)

    def markov_text(self) -> str:
        """The model headed MARKOV, which no solver renormalises, with its evidence as tables."""
        scopes = self.scopes + [[variable] for variable in self.evidence]
        tables = self.tables + [
            [str(int(state == value)) for state in range(self.domains[variable])]
            for variable, value in self.evidence.items()
        ]
        lines = ["MARKOV", str(len(self.domains)), " ".join(map(str, self.domains))]
        lines.append(str(len(scopes)))
        lines += [" ".join(map(str, [len(scope), *scope])) for scope in scopes]
        lines += [f"{len(table)}\n{' '.join(table)}" for table in tables]
        return "\n".join(lines) + "\n"


def read_model(path: Path) -> Model:
    words = read_words(path)
    position = 0

    def take(count: int) -> list[str]:
        nonlocal position
        if not 0 <= count <= len(words) - position:
            raise ValueError("the file ends early")
        position += count
        return words[position - count : position]

    def counted() -> list[str]:
        return take(int(take(1)[0]))

    try:
        if take(1)[0].upper() not in ("MARKOV", "BAYES"):
            raise ValueError("expected MARKOV or BAYES")
        domains = [int(word) for word in counted()]
        scopes = [[int(word) for word in counted()] for _ in range(int(take(1)[0]))]
        tables = [counted() for _ in scopes]
        if position != len(words):
            raise ValueError("there is text after the last table")
        for index, (scope, table) in enumerate(zip(scopes, tables, strict=True)):
            if not all(0 <= variable < len(domains) for variable in scope):
                raise ValueError(f"table {index} names a variable that does not exist")
            if len(table) != math.prod(domains[variable] for variable in scope):
                raise ValueError(f"table {index} has the wrong size")
        evidence = read_evidence(path)
        check_evidence(evidence, domains)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    return Model(domains, scopes, tables, evidence)
