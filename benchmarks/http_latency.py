"""The paper's example over HTTP: the time from post to result, and jobs a second."""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.served import Served, fetch_result, post, serving

EXAMPLE = (Path(__file__).parents[1] / "examples" / "mako.json").read_bytes()
WARM_UP_JOBS = 30


def run_client(served: Served, jobs: int) -> list[float]:
    """Seconds for each job's three requests: post, wait and result."""
    seconds = []
    with served.client() as http:
        for _ in range(jobs):
            start = time.perf_counter()
            fetch_result(http, post(http, EXAMPLE))
            seconds.append(time.perf_counter() - start)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000, help="for each number of clients")
    parser.add_argument("--clients", type=int, nargs="+", default=[1, 8])
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    print("clients  median ms  p99 ms  jobs a second")
    with serving(arguments.workers) as served:
        run_client(served, WARM_UP_JOBS)
        for clients in arguments.clients:
            start = time.perf_counter()
            with ThreadPoolExecutor(clients) as pool:
                runs = [
                    pool.submit(run_client, served, max(arguments.jobs // clients, 1)) for _ in range(clients)
                ]
                seconds = np.concatenate([run.result() for run in runs])
            rate = len(seconds) / (time.perf_counter() - start)
            median, p99 = 1000 * np.percentile(seconds, [50, 99])
            print(f"{clients:7}  {median:9.1f}  {p99:6.1f}  {rate:13.0f}")


if __name__ == "__main__":
    main()
