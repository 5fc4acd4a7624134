"""The two chains' delays by dense logarithmic reduction, as a researcher would write it.

Usage: logred.py DIR LOAD, where DIR comes from sqdbounds --export.
The method is that of Latouche and Ramaswami (1993). A0 is up.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


def read_block(path: Path) -> Matrix:
    table = np.loadtxt(path, comments="%", ndmin=2)
    block = np.zeros((int(table[0, 0]), int(table[0, 1])))
    block[table[1:, 0].astype(int) - 1, table[1:, 1].astype(int) - 1] = table[1:, 2]
    return block


def null_vector(generator: Matrix, weights: Matrix) -> Matrix:
    """Return p with p @ generator = 0 and p @ weights = 1."""
    system = generator.copy()
    system[:, 0] = weights
    return np.asarray(np.linalg.solve(system.T, np.eye(1, len(system))[0]))


def first_passage(up: Matrix, local: Matrix, down: Matrix) -> Matrix:
    """Return G."""
    eye = np.eye(len(up))
    high, low = np.hsplit(np.linalg.solve(-local, np.hstack([up, down])), 2)
    g: Matrix = low
    rest = high
    for _ in range(60):
        if np.abs(1 - g.sum(axis=1)).max() < 1e-10:
            return g
        mixed = eye - high @ low - low @ high
        high, low = np.hsplit(np.linalg.solve(mixed, np.hstack([high @ high, low @ low])), 2)
        g, rest = g + rest @ low, rest @ high
    raise ArithmeticError("logarithmic reduction did not converge")


def delay(folder: Path, load: float) -> float:
    r00, up, local, down = (read_block(folder / f"{name}.mtx") for name in ("R00", "A0", "A1", "A2"))
    ones = np.ones(len(up))
    if null_vector(up + local + down, ones) @ (up - down) @ ones >= 0:
        return float("inf")
    # The boundary has the same blocks up and down as every other level.
    r = up @ np.linalg.inv(-(local + up @ first_passage(up, local, down)))
    series = np.linalg.inv(np.eye(len(r)) - r)
    boundary = null_vector(r00 + r @ down, series @ ones)
    above = boundary @ r @ series
    shapes = np.loadtxt(folder / "states.csv", delimiter=",", skiprows=1, ndmin=2)[:, 2:]
    servers = shapes.shape[1]
    waiting = boundary @ np.maximum(shapes - 1, 0).sum(axis=1) + above @ (shapes - 1).sum(axis=1)
    waiting += servers * (above @ series @ ones)
    return float(1 + waiting / (load * servers))


if __name__ == "__main__":
    print(*(delay(Path(sys.argv[1], side), float(sys.argv[2])) for side in ("lower", "upper")))
