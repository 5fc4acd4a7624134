"""Writes butools/ with SciPy: the chain on the QBDQueue page of the BuTools documentation."""

from pathlib import Path

import numpy as np
import scipy.io
from scipy.sparse import csr_matrix


def main() -> None:
    down = np.array([[6, 1, 0], [0, 4, 1], [2, 0, 0]])
    local = np.array([[-14, 3, 2], [0, -14, 4], [3, 1, -10]])
    up = np.array([[0, 1, 1], [5, 0, 0], [1, 3, 0]])
    # Between them the blocks are arrays and coordinates, integer and real.
    blocks = {
        "R00": local + down,
        "R01": csr_matrix(up),
        "R10": down.astype(float),
        "A0": csr_matrix(up, dtype=float),
        "A1": local,
        "A2": csr_matrix(down),
    }
    for name, block in blocks.items():
        scipy.io.mmwrite(Path(__file__).parent / "butools" / f"{name}.mtx", block)


if __name__ == "__main__":
    main()
