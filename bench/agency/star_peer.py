"""Lin's regression on Project STAR in SciPy, with small classes as one arm and the others as the second.

Usage: star_peer.py people.csv. internal/trial's tests hold its figures.
"""

import csv
import sys

import numpy as np
from scipy import linalg


def fit(rows: list[dict[str, str]], features: list[str]) -> tuple[float, float]:
    """Return the arm's coefficient and its HC2 standard error."""
    outcome = np.array([float(row["outcome"]) for row in rows])
    arm = np.array([float(row["location"] == "small") for row in rows])
    columns = [np.ones(len(rows)), arm]
    for name in features:
        for value in sorted({row[name] for row in rows})[1:]:
            indicator = np.array([float(row[name] == value) for row in rows])
            columns += [indicator - indicator.mean(), arm * (indicator - indicator.mean())]
    design = np.column_stack(columns)
    influence = linalg.pinv(design)
    coefficients = influence @ outcome
    leverage = np.einsum("ij,ji->i", design, influence)
    residuals = (outcome - design @ coefficients) / np.sqrt(1 - leverage)
    return float(coefficients[1]), float(linalg.norm(influence[1] * residuals))


def main() -> None:
    with open(sys.argv[1], newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["outcome"]]
    for count in range(3):
        features = ["gender", "lunch"][:count]
        print(features, *fit(rows, features))


if __name__ == "__main__":
    main()
