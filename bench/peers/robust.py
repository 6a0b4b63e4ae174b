"""The worst peak gain of an LFT in NumPy, by the textbook searches. Each returns an upper bound within the tolerance."""

import heapq
import itertools

import numpy as np
from job import Result, serve, timed


def closed(S: np.ndarray, n: int, values: np.ndarray) -> np.ndarray:
    """[A B; C D] under w0 = diag(values) z0 + v0."""
    m = len(values)
    fed = values[:, None] * S[n : n + m]
    return S + S[:, n : n + m] @ np.linalg.solve(np.eye(m) - fed[:, n : n + m], fed)


def entry_norms(S: np.ndarray, n: int) -> np.ndarray:
    total, reached = abs(S[n:, n:]), S[:n, n:]
    while abs(reached).max() > 1e-10:
        total, reached = total + abs(S[n:, :n] @ reached), S[:n, :n] @ reached
    return total


def parsed(A: list, B: list, C: list, D: list, parameters: list) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    S = np.block([[np.array(A), np.array(B)], [np.array(C), np.array(D)]])
    return S, *(np.array([own[end] for own in parameters]) for end in ("min", "max"))


def constant(A: list, B: list, C: list, D: list, parameters: list, tolerance: float, **_: object) -> Result:
    """Branch and bound, with the small-gain test on each box and lower bounds at the corners and the centres."""
    (S, low, high), n, m = parsed(A, B, C, D, parameters), len(A), len(parameters)

    def bounds(centre: np.ndarray, radius: np.ndarray) -> tuple[float, float]:
        M = entry_norms(closed(S, n, centre), n)
        loop, direct = M[:, :m] * radius, M[:, m:].sum(axis=1)
        if max(abs(np.linalg.eigvals(loop[:m]))) >= 1:
            return direct[m:].max(), np.inf
        return direct[m:].max(), (direct[m:] + loop[m:] @ np.linalg.solve(np.eye(m) - loop[:m], direct[:m])).max()

    def work() -> float:
        lower = max(bounds(np.array(corner), 0 * low)[0] for corner in itertools.product(*zip(low, high)))
        order = itertools.count()
        boxes = [(-np.inf, next(order), (low + high) / 2, (high - low) / 2)]
        while -boxes[0][0] * (1 - tolerance) > lower:
            _, _, centre, radius = heapq.heappop(boxes)
            shift = radius / 2 * (np.arange(m) == np.argmax(radius / (high - low)))
            for middle in (centre - shift, centre + shift):
                reached, upper = bounds(middle, radius - shift)
                lower = max(lower, reached)
                heapq.heappush(boxes, (-upper, next(order), middle, radius - shift))
        return float(-boxes[0][0])

    return timed(work)


def arbitrary(A: list, B: list, C: list, D: list, parameters: list, tolerance: float, **_: object) -> Result:
    """All sequences of corners, a level at a time, pruned in the Euclidean norm, which every corner must contract."""
    (S, low, high), n, m = parsed(A, B, C, D, parameters), len(A), len(parameters)

    def work() -> float:
        members = [closed(S, n, np.array(corner)) for corner in itertools.product(*zip(low, high))]
        members = np.delete(np.delete(members, range(n, n + m), axis=1), range(n, n + m), axis=2)
        rate = max(np.linalg.norm(own[:n, :n], 2) for own in members)
        assert rate < 1
        reach = np.linalg.norm(members[:, :n, n:], axis=1).sum(axis=1).max() / (1 - rate)
        rows = members[:, n:].reshape(-1, members.shape[2])
        sums, lower = abs(rows[:, n:]).sum(axis=1), 0.0
        while len(rows):
            lower = max(lower, sums.max())
            kept = (sums + reach * np.linalg.norm(rows[:, :n], axis=1)) * (1 - tolerance) > lower
            rows = (rows[kept, :n] @ members[:, :n]).reshape(-1, members.shape[2])
            sums = np.tile(sums[kept], len(members)) + abs(rows[:, n:]).sum(axis=1)
        return float(lower / (1 - tolerance))

    return timed(work)


serve(constant, arbitrary)
