"""The gridding bounds of Kim and Hagiwara, and the fast-sampled peak gain, in numpy."""

import numpy as np
from job import Result, serve, timed
from scipy.linalg import block_diag, expm, solve_discrete_lyapunov


class Loop:
    """A continuous plant with D = 0 under a static gain."""

    def __init__(self, plant: dict, controller: dict) -> None:
        self.A, B, C = (np.array(plant[name], dtype=float) for name in "ABC")
        self.h, n, nu, ny = controller["dt"], len(self.A), plant["ncon"], plant["nmeas"]
        self.B1, self.C1 = B[:, :-nu], C[:-ny]
        self.A2 = np.block([[self.A, B[:, -nu:]], [np.zeros((nu, n + nu))]])
        self.M = np.hstack([self.C1, np.zeros((len(self.C1), nu))])
        self.held = np.vstack([np.eye(n), np.array(controller["D"]) @ C[-ny:]])
        self.F = expm(self.A2 * self.h)[:n] @ self.held

    def gramian(self, t: float) -> np.ndarray:
        n = len(self.A)
        E = expm(t * np.block([[-self.A, self.B1 @ self.B1.T], [np.zeros((n, n)), self.A.T]]))
        return E[n:, n:].T @ E[:n, n:]


def gridding(plant: dict, controller: dict, phases: int, spatial: str) -> Result:
    """The upper bound of Corollary 3, with the norms over the grid taken in one batch."""

    def deviation(Y: np.ndarray) -> float:
        return np.sqrt((np.einsum("...ii->...i", Y) if spatial == "max" else np.linalg.eigvalsh(Y)).max())

    def work() -> float:
        loop = Loop(plant, controller)
        step, size = loop.h / phases, len(loop.A2)
        S0 = loop.held @ solve_discrete_lyapunov(loop.F, loop.gramian(loop.h)) @ loop.held.T
        E, W = expm(loop.A2 * step), loop.gramian(step)
        added = block_diag(W, np.zeros((size - len(W),) * 2))
        covariances, powers = [S0], [np.eye(size)]
        for _ in range(phases - 1):
            covariances.append(E @ covariances[-1] @ E.T + added)
            powers.append(powers[-1] @ E)

        def change(C: np.ndarray, G: np.ndarray) -> float:
            return step * deviation(C @ G @ G.T @ C.T) * np.exp(step * np.linalg.norm(G, 2))

        recent = change(loop.C1, loop.A) * np.sqrt(np.linalg.norm(loop.gramian(loop.h - step), 2))
        past = change(loop.M, loop.A2) * np.linalg.norm(powers, 2, axis=(1, 2)).max() * np.sqrt(np.linalg.norm(S0, 2))
        return deviation(loop.M @ np.array(covariances) @ loop.M.T) + deviation(loop.C1 @ W @ loop.C1.T) + recent + past

    return timed(work)


def fast_sampled(plant: dict, controller: dict, steps: int, periods: int) -> Result:
    """The peak gain with w held, and z read, `steps` times a period. It is a lower bound only."""

    def work() -> float:
        loop = Loop(plant, controller)
        step, (n, nw) = loop.h / steps, loop.B1.shape
        E = expm(loop.A2 * step)
        pulses = [expm(step * np.block([[loop.A, loop.B1], [np.zeros((nw, n + nw))]]))[:n, n:]]
        readings = [loop.M]
        for _ in range(steps - 1):
            pulses.append(E[:n, :n] @ pulses[-1])
            readings.append(readings[-1] @ E)
        recent = np.abs(loop.C1 @ np.array(pulses)).sum(axis=2)
        sums = (recent.cumsum(axis=0) - recent).ravel()
        rows, columns = np.vstack(readings) @ loop.held, np.hstack(pulses)
        for _ in range(periods):
            sums += np.abs(rows @ columns).sum(axis=1)
            rows = rows @ loop.F
        return sums.max()

    return timed(work)


if __name__ == "__main__":
    serve(gridding, fast_sampled)
