"""Problem 3.2 of Rieber's thesis on its companion form, for deadbeat Youla factors."""

import numpy as np
from job import Result, serve, timed


def clarabel(H: list, U: list, V: list, taps: int, bound: float) -> Result:
    import cvxpy as cp

    central, left, right = np.array(H), np.array(U), np.array(V)
    samples = len(central) - 1 + taps

    def work() -> float:
        Q = cp.Variable(4 * taps)
        effects = np.zeros((samples + 2 * len(left), 8, 4 * taps))
        for i, j, tap in np.ndindex(len(left), len(right), taps):
            effects[i + j + tap, :, 4 * tap : 4 * tap + 4] += np.kron(left[i], right[j].T)
        constant = np.pad(central.reshape(-1, 8), ((0, samples - len(central)), (0, 0)))

        def row(i: int, order: list[int]) -> cp.Expression:
            part = slice(2 * i, 2 * i + 2)
            return constant[order, part].ravel() + effects[order, part].reshape(-1, 4 * taps) @ Q

        order = [*range(1, samples), 0]
        states = 2 * (samples - 1)
        AB = np.c_[np.eye(states, k=-2), np.eye(states, 2)]
        X, gamma, CD = cp.Variable((states, states), symmetric=True), cp.Variable(), cp.vstack([row(2, order), row(3, order)])
        supply = cp.bmat([[X, np.zeros((states, 2))], [np.zeros((2, states)), bound * np.eye(2)]])
        lmi = cp.bmat([[AB.T @ X @ AB - supply, CD.T], [CD, -bound * np.eye(2)]])
        peaks = [cp.norm1(row(i, order)) <= gamma for i in range(2)]
        return float(cp.Problem(cp.Minimize(gamma), [lmi << 0, *peaks]).solve(solver=cp.CLARABEL))

    return timed(work)


serve(clarabel)
