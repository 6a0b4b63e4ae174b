"""The semidefinite programs of Rieber's chapter 2 in cvxpy. The systems come with their ranges made [-1, 1]."""

import cvxpy as cp
import numpy as np
from job import Result, serve, timed
from numpy.linalg import matrix_power, norm


def smallest(objective: cp.Expression, positive: list) -> float:
    constraints = [(F + F.T) / 2 >> 0 for F in positive]
    return float(cp.Problem(cp.Minimize(objective), constraints).solve(solver=cp.CLARABEL))


def form(X: cp.Expression, rows: np.ndarray) -> cp.Expression:
    return rows.T @ X @ rows


def multiplier(vertices: list, positive: list) -> cp.Variable:
    size = len(vertices[0])
    P = cp.Variable((2 * size, 2 * size), symmetric=True)
    positive += [-P[:size, :size], *(form(P, np.vstack([np.diag(d), np.eye(size)])) for d in vertices)]
    return P


def lifted(blocks: dict, times: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The next state, z0 and z1 in terms of (x, w0, w1), where w1 came `times` - 1 steps ago and w0 is newest first."""
    A, B0, B1, C0, C1, D00, D01, D10, D11 = (np.array(blocks[name]) for name in "A B0 B1 C0 C1 D00 D01 D10 D11".split())
    n, m = B0.shape
    x, *w0, w1 = np.split(np.eye(n + times * m + B1.shape[1]), n + m * np.arange(times + 1))
    state, z0 = 0 * x, []
    for slot in reversed(range(times)):
        now, w = state + (slot == 0) * x, (slot == times - 1) * w1
        z0.insert(0, C0 @ now + D00 @ w0[slot] + D01 @ w)
        state, z1 = A @ now + B0 @ w0[slot] + B1 @ w, C1 @ now + D10 @ w0[slot] + D11 @ w
    return state, np.vstack(z0), z1


def ellipsoid(blocks: dict, vertices: list, rate: float) -> Result:
    """Theorems 2.4 and 2.8. Clarabel needs each time's signals scaled to order one."""

    def work() -> float:
        A, m, size = np.array(blocks["A"]), len(blocks["D00"]), len(vertices[0])
        n, times = len(A), size // m
        after, z0, z1 = lifted(blocks, times)
        decay = np.repeat([norm(matrix_power(A, k), 2) for k in range(times)], m)
        units = np.concatenate([np.ones(n), 1 / decay, np.full(z1.shape[1] - n - size, 1 / decay[-1])])
        x, w0, w1 = np.split(np.eye(len(units)), [n, n + size])
        after, channel, z1 = after * units, np.vstack([w0, decay[:, None] * z0 * units]), z1 * units
        X, mu, level, positive = cp.Variable((n, n), symmetric=True), cp.Variable(), cp.Variable(), []
        first, second = (form(multiplier(vertices, positive), channel) for _ in range(2))
        positive.append(rate * form(X, x) + mu * (w1.T @ w1) - form(X, after) - first)
        positive.append((1 - rate) * form(X, x) + (level - mu) * (w1.T @ w1) - z1.T @ z1 - second)
        return smallest(level, positive) * decay[-1] ** 2

    return timed(work)


def polynomial(blocks: dict, pairs: list, rate: float) -> Result:
    """Theorem C.1 with a quadratic X."""

    def work() -> float:
        n, m = np.shape(blocks["B0"])
        size, copies = n * m, np.tile(np.eye(n), (m, 1))
        after, z0, z1 = (np.pad(rows, [(0, 0), (0, 2 * size)]) for rows in lifted(blocks, 1))
        x, w0, w1, now, then = np.split(np.eye(z1.shape[1]), [n, n + m, -2 * size, -size])
        Y, mu, level, positive = cp.Variable((n + size, n + size), symmetric=True), cp.Variable(), cp.Variable(), []
        moving = multiplier([[*d, *np.repeat(d, n), *np.repeat(e, n)] for e, d in pairs], positive)
        resting = multiplier([[*d, *np.repeat(d, n)] for e, d in pairs if d == e], positive)
        V = form(Y, np.vstack([x, now]))
        first = form(moving, np.vstack([w0, now, then, z0, copies @ x, copies @ after]))
        second = form(resting, np.vstack([w0, now, z0, copies @ x]))
        positive.append(rate * V + mu * (w1.T @ w1) - form(Y, np.vstack([after, then])) - first)
        positive.append(((1 - rate) * V + (level - mu) * (w1.T @ w1) - z1.T @ z1 - second)[:-size, :-size])
        return smallest(level, positive)

    return timed(work)


def head(blocks: dict, vertices: list, nested: bool) -> Result:
    """Theorem 2.10, or its reduction (b). `vertices` has a list for each Markov parameter."""
    n, (outputs, inputs) = len(blocks["A"]), np.shape(blocks["D11"])

    def margin(k: int, i: int, j: int, sign: int, P: cp.Variable, bound: cp.Expression) -> cp.Expression:
        size, rows = len(vertices[k][0]), P.shape[0] // 2
        columns = [*range(n, n + size), n + size + j]
        _, z0, z1 = (X[:, columns] for X in lifted(blocks, k + 1))
        w0, one = np.split(np.eye(size + 1), [size])
        channel = np.vstack([np.pad(X, [(0, rows - size), (0, 0)]) for X in (w0, z0)])
        return bound * (one.T @ one) - sign * one.T @ z1[[i]] - form(P, channel)

    def entry(i: int, j: int, steps: list, signs: list) -> float:
        bounds, positive = cp.Variable(len(steps)), []
        for sign in signs:
            P = multiplier(vertices[steps[-1]], positive)
            positive += [margin(k, i, j, sign, P, bounds[place]) for place, k in enumerate(steps)]
        return smallest(cp.sum(bounds), positive)

    def column(i: int, j: int) -> float:
        steps = list(range(len(vertices)))
        if nested:
            return entry(i, j, steps, [1, -1])
        return sum(max(entry(i, j, [k], [sign]) for sign in (1, -1)) for k in steps)

    return timed(lambda: max(sum(column(i, j) for j in range(inputs)) for i in range(outputs)))


serve(ellipsoid, polynomial, head)
