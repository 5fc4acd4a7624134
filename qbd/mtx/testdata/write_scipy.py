"""Writes the .mtx files in this directory with SciPy, which picks their formats."""

from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse


def main() -> None:
    here = Path(__file__).parent
    general = np.array([[-1.5, 0, 0.1], [1e-12, 2e20, 0]])
    symmetric = np.array([[-3, 1, 2], [1, -1, 0], [2, 0, -2]])
    skew = np.array([[0, -1.0, -2], [1, 0, -3], [2, 3, 0]])
    for name, matrix in {"general": general, "symmetric": symmetric, "skew": skew}.items():
        scipy.io.mmwrite(here / f"{name}_array.mtx", matrix, comment="two lines\nof comment")
        scipy.io.mmwrite(here / f"{name}_coordinate.mtx", scipy.sparse.csr_matrix(matrix))
    repeated = scipy.sparse.coo_matrix(([1, 2, 4, 0], ([0, 0, 1, 1], [2, 2, 0, 1])), shape=(2, 3))
    scipy.io.mmwrite(here / "repeated.mtx", repeated)
    scipy.io.mmwrite(here / "pattern.mtx", scipy.sparse.csr_matrix(general), field="pattern")
    scipy.io.mmwrite(here / "unsigned.mtx", np.array([[7]], dtype=np.uint64))
    scipy.io.mmwrite(here / "empty.mtx", scipy.sparse.csr_matrix((2, 2)))


if __name__ == "__main__":
    main()
