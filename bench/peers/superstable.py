"""The static gain with the largest margin of superstability in Python, as a competent user would write it."""

import numpy as np
from job import Result, serve, timed


def clarabel(A: list, B: list, C: list | None, dt: float) -> Result:
    import cvxpy as cp

    state, inputs = np.array(A), np.array(B)

    def work() -> float:
        K, margin = cp.Variable((inputs.shape[1], len(A if C is None else C))), cp.Variable()
        X = state + (inputs @ K if C is None else inputs @ K @ np.array(C))
        if dt > 0:
            rows = 1 - cp.sum(cp.abs(X), axis=1)
        else:
            rows = -cp.diag(X) - cp.sum(cp.abs(cp.multiply(1 - np.eye(len(A)), X)), axis=1)
        return float(cp.Problem(cp.Maximize(margin), [rows >= margin]).solve(solver=cp.CLARABEL))

    return timed(work)


serve(clarabel)
