"""Finds and reads the models of a comparison."""

from pathlib import Path

from harness import cfn, uai, wcnf, wcsp

Model = uai.Model | wcsp.Model


def find_models(folder: Path) -> dict[str, Path]:
    """By name. A model keeps its extension if one of an earlier format has its name."""
    models: dict[str, Path] = {}
    for suffix in (".uai", ".wcsp", ".cfn", ".wcnf"):
        for name, path in uai.find_models(folder, suffix).items():
            models[name + suffix if name in models else name] = path
    return dict(sorted(models.items(), key=lambda item: item[1]))


def read_model(path: Path) -> tuple[Model, bytes, str]:
    """The model, and the text and extension of the copy that every solver reads."""
    suffix = uai.plain_path(path).suffix.lower()
    if suffix == ".uai":
        weights = uai.read_model(path)
        return weights, weights.markov_text().encode(), suffix
    if suffix == ".wcsp":
        costs = wcsp.read_model(path)
        return costs, costs.wcsp_text().encode(), suffix
    if uai.read_evidence(path):
        raise ValueError(f"{path}: only UAI and WCSP models may have evidence")
    reader = cfn if suffix == ".cfn" else wcnf
    return reader.read_model(path), uai.read_text(path).encode(), suffix
