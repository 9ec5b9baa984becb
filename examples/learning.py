#!/usr/bin/env python3
"""How common is a disease, and how good are four tests for it, if no patient's truth is known?

Learns the tables of a network by expectation maximisation, from records with missing results.
"""

import numpy as np
import pandas as pd

import costshift

PREVALENCE = 0.3
# How often each test is positive in the healthy, and in the ill.
TESTS = {"blood": (0.1, 0.9), "scan": (0.2, 0.95), "swab": (0.05, 0.7), "urine": (0.3, 0.8)}
NOT_TAKEN = 0.2


def simulate_records(count: int = 3000) -> pd.DataFrame:
    draw = np.random.default_rng(1)
    ill = (draw.random(count) < PREVALENCE).astype(int)
    results = {test: draw.random(count) < np.take(rates, ill) for test, rates in TESTS.items()}
    records = pd.DataFrame(results).replace({False: "negative", True: "positive"})
    return records.mask(draw.random(records.shape) < NOT_TAKEN)


def first_guess() -> costshift.Model:
    model = costshift.Model()
    model.add_variable("patient", ["healthy", "ill"])
    model.add_factor(["patient"], [0.5, 0.5])
    for test in TESTS:
        model.add_variable(test, ["negative", "positive"])
        model.add_factor(["patient", test], [[0.6, 0.4], [0.4, 0.6]])
    return model


def learn(model: costshift.Model, records: pd.DataFrame) -> float:
    """Each table's last axis must be its child. Returns the log10 likelihood of the records."""
    session = costshift.Session(model)
    before, likelihood = -np.inf, -1e300
    while likelihood > before + 0.01:
        answers = session.marginals_each(records, query=[], factor_marginals=True)
        before, likelihood = likelihood, np.sum([answer.log10_z or 0 for answer in answers])
        tables = [answer.factor_marginals or [] for answer in answers]
        for factor, of_records in enumerate(zip(*tables, strict=True)):
            counts = np.array(of_records).sum(axis=0)
            model.set_table(factor, counts / counts.sum(axis=-1, keepdims=True))
    return float(likelihood)


def main() -> None:
    model = first_guess()
    learn(model, simulate_records())
    print(f"{model.table(0)[1]:.0%} are ill (truly {PREVALENCE:.0%})")
    for factor, (test, (false, true)) in enumerate(TESTS.items(), start=1):
        healthy, ill = model.table(factor)[:, 1]
        print(
            f"{test:<6} is positive in {ill:.0%} of the ill ({true:.0%}), "
            f"and {healthy:.0%} of the healthy ({false:.0%})"
        )


if __name__ == "__main__":
    main()
