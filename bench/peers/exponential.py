"""The matrix exponential in scipy."""

import numpy as np
from job import Result, serve, timed
from scipy.linalg import expm


def exponential(matrix: list[list[float]], repeats: int) -> Result:
    A = np.array(matrix)

    def work() -> float:
        for _ in range(repeats):
            result = expm(A)
        return float(np.linalg.norm(result))

    return timed(work, 1, repeats)


serve(exponential)
