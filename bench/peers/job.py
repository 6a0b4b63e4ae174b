"""What every peer shares: it reads one job as JSON, times it and prints its result."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from importlib.metadata import version

Result = dict[str, float | None]


def timed(work: Callable[[], float | None], samples: int = 1, part: int = 1, most: int = 25) -> Result:
    """The median of the runs that fit into two seconds, scaled up if they cover only a part of the samples."""
    times: list[float] = []
    while not times or (sum(times) < 2 and len(times) < most):
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return {"value": value, "seconds": statistics.median(times) * samples / part, "samples": samples, "timed": part}


def versions() -> str:
    return ", ".join(f"{name} {version(name)}" for name in ("scipy", "control", "cvxpy", "clarabel", "highspy"))


def serve(*jobs: Callable[..., object]) -> None:
    """Runs the job that the command line names, with the fields of standard input as its arguments."""
    print(json.dumps({job.__name__: job for job in jobs}[sys.argv[1]](**json.load(sys.stdin))))


if __name__ == "__main__":
    serve(versions)
