import itertools

import numpy as np
import pytest

import costshift


@pytest.fixture
def lawn():
    model = costshift.Model()
    model.add_variable("rain", ["no", "yes"])
    model.add_variable("sprinkler", ["off", "on"])
    model.add_variable("grass", ["dry", "wet"])
    model.add_factor(["rain"], [0.7, 0.3])
    model.add_factor(["rain", "sprinkler"], [[0.8, 0.2], [0.99, 0.01]])
    model.add_factor(
        ["rain", "sprinkler", "grass"], [[[1, 0], [0.1, 0.9]], [[0.2, 0.8], [0.01, 0.99]]]
    )
    return model


@pytest.fixture
def endless():
    """A fully connected spin glass, far beyond any proof."""
    random = np.random.default_rng(1)
    model = costshift.Model()
    for _ in range(150):
        model.add_variable(None, 2)
    for pair in itertools.combinations(range(150), 2):
        model.add_scores(pair, random.normal() * np.array([[1, -1], [-1, 1]]))
    return model
