"""What every peer shares: it reads one job as JSON, times it and prints its result."""

import json
import sys
import time
from collections.abc import Callable
from importlib.metadata import version

Result = dict[str, float | None]


def timed(work: Callable[[], float | None], samples: int = 1, part: int = 1, window: float = 2) -> Result:
    """The fastest of the runs that fit into the window of seconds, scaled up if they cover only a part of the samples."""
    times: list[float] = []
    end = time.perf_counter() + window
    while not times or time.perf_counter() < end:
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return {"value": value, "seconds": min(times) * samples / part, "samples": samples, "timed": part}


def versions() -> str:
    return ", ".join(f"{name} {version(name)}" for name in ("scipy", "control", "cvxpy", "clarabel", "highspy"))


def serve(*jobs: Callable[..., object]) -> None:
    """Runs the job that the command line names, with the fields of standard input as its arguments."""
    print(json.dumps({job.__name__: job for job in jobs}[sys.argv[1]](**json.load(sys.stdin))))


if __name__ == "__main__":
    serve(versions)
