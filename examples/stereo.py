#!/usr/bin/env python3
"""How near is each pixel, given two noisy pictures that were taken side by side?

Simulates the pictures, finds the best map of disparities, and draws it in stereo.png.
"""

import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray

import costshift

HEIGHT, WIDTH, DISPARITIES = 120, 160, 16
WORST_MATCH = 40  # a pixel that the other camera cannot see costs no more than this
SMOOTHNESS, LARGEST_STEP = 12, 3

Picture = NDArray[np.int64]


def simulate_scene(seed: int = 1) -> tuple[Picture, Picture, Picture]:
    """A sloping floor, a box and a ball. Returns the two pictures, and the true disparities."""
    rng = np.random.RandomState(seed)
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    truth = 2 + np.maximum(0, y - 60) // 12
    truth[(abs(x - 55) < 25) & (abs(y - 55) < 30)] = 9
    truth[(x - 110) ** 2 + (y - 70) ** 2 < 28**2] = 14
    right = rng.randint(40, 216, (HEIGHT, WIDTH))
    left = right[y, np.maximum(0, x - truth)]
    return left + rng.normal(0, 15, left.shape).astype(np.int64), right, truth


def match_costs(left: Picture, right: Picture) -> Picture:
    """For each pixel and disparity, how unlike its partner in the other picture it is."""
    partners = np.maximum(0, np.arange(WIDTH)[:, None] - np.arange(DISPARITIES))
    differences: Picture = abs(left[:, :, None] - right[:, partners])
    return differences.clip(max=WORST_MATCH)


def build_model(costs: Picture) -> costshift.Model:
    model = costshift.Model(costs=True)
    pixels = model.add_variables(HEIGHT * WIDTH, DISPARITIES).reshape(HEIGHT, WIDTH)
    model.add_costs(pixels.reshape(-1, 1), costs.reshape(-1, DISPARITIES))
    labels = np.arange(DISPARITIES)
    steps = SMOOTHNESS * np.minimum(abs(labels[:, None] - labels), LARGEST_STEP)
    for first, second in (pixels[:, :-1], pixels[:, 1:]), (pixels[:-1], pixels[1:]):
        model.add_costs(np.stack([first.ravel(), second.ravel()], axis=1), steps)
    return model


def main() -> None:
    left, right, truth = simulate_scene()
    costs = match_costs(left, right)
    result = costshift.solve(build_model(costs))
    maps = {
        "each pixel alone": costs.argmin(axis=2),
        "all together": np.reshape(result.solutions[0].assignment, truth.shape),
    }
    for name, found in maps.items():
        print(f"{name}: {100 * np.sum(found == truth) // truth.size}% of the pixels are right")
    print(f"The cost is {result.cost:g}, which is {result.status}.")

    figure, panels = pyplot.subplots(1, 3, figsize=(9, 2.6), layout="constrained")
    for panel, (name, picture) in zip(panels, {"left picture": left, **maps}.items(), strict=True):
        panel.imshow(
            picture, cmap="gray" if picture is left else "viridis", interpolation="nearest"
        )
        panel.set(title=name, xticks=[], yticks=[])
    figure.savefig("stereo.png")


if __name__ == "__main__":
    main()
