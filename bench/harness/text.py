"""Tables, sizes and files."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def markdown_text(text: str) -> str:
    """`text`, with whatever Markdown would interpret escaped."""
    return re.sub(r"([\\`*|<\[\]$&~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))


def markdown_row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(map(markdown_text, cells)) + " |"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = "|---|" + "--:|" * (len(header) - 1)
    return "\n".join([markdown_row(header), rule, *map(markdown_row, rows)])


def number(value: float | None, decimals: int = 2) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def parse_size(text: str) -> int:
    """The bytes in a size such as 512MiB or 4G, as costshift reads it."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])(iB|B)?|B)?", text, re.IGNORECASE)
    if not match:
        raise ValueError(f"'{text}' is not a size such as 512MiB or 4GiB")
    base = 1000 if (match[3] or "").upper() == "B" else 1024
    return int(float(match[1]) * base ** " KMGT".index((match[2] or " ").upper()))


def read_tsv(path: Path) -> dict[str, dict[str, str]]:
    """The rows of a tab-separated file by their `name` column."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        reader = csv.DictReader(file, delimiter="\t", restval="-")
        if "name" not in (reader.fieldnames or []):
            raise ValueError(f"{path}: there is no column 'name'")
        return {row["name"]: row for row in reader}


def replace_file(path: Path, text: str) -> None:
    """Writes `path` so that it is whole at every moment."""
    partial = path.with_name(path.name + ".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
