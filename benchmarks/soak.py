"""Puts mixed jobs through a service of its own, once in peace and once under random SIGKILLs.

Every result is held against the library's. Memory is judged in the peaceful pass, because a kill
would hide a leak. The exit status is 0 if no job is lost, wrong or left running and memory is level.
"""

import argparse
import contextlib
import json
import random
import sys
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import httpx
import numpy as np
import psutil

import alphacut
from benchmarks.models import blend, production, transport
from benchmarks.served import Served, post, serving

T = TypeVar("T")

TOLERANCE = 1e-7  # relative: the bound of an approximate piece's error
CANCELLED_SHARE = 0.05
JOB_SECONDS = 300  # a job without an end by then counts as lost
LEVEL_GROWTH = 1.1  # of memory, from the middle of the peaceful pass to its end
VICTIMS = {"worker": 5, "api": 2, "broker": 2, "launcher": 1}  # how often each is chosen


@dataclass(frozen=True)
class Case:
    problem: dict[str, Any]
    samples: dict[str, list[Any]]


def make_cases() -> list[Case]:
    examples = [
        json.loads(path.read_bytes()) for path in sorted(Path(__file__).parents[1].glob("examples/*.json"))
    ]
    made = [
        model
        for seed in range(4)
        for model in (
            transport(4, 9, seed),
            transport(20, 50, seed),
            production(8, 6, seed),
            blend(12, 5, seed),
        )
    ]
    problems = [*examples, *made, transport(50, 120)]
    return [
        Case(each, alphacut.solve(alphacut.Problem.from_dict(each)).to_dict()["samples"]) for each in problems
    ]


def agree(found: dict[str, list[Any]], expected: dict[str, list[Any]]) -> bool:
    """The samples hold numbers, "Infinity" and null."""
    a, b = (np.array([samples[name] for name in expected], float) for samples in (found, expected))
    return np.allclose(a, b, rtol=TOLERANCE, atol=TOLERANCE, equal_nan=True)


def persist(give_up_at: float, request: Callable[[], T]) -> T:
    """Repeats a request while the service is away, as a careful client does."""
    while time.monotonic() < give_up_at:
        try:
            return request()
        except httpx.HTTPStatusError as error:
            if error.response.status_code != 503:
                raise
        except httpx.TransportError:
            pass
        time.sleep(0.1)
    raise TimeoutError


def run_job(http: httpx.Client, cases: list[Case], rng: random.Random, label: str) -> str:
    case, cancels = rng.choice(cases), rng.random() < CANCELLED_SHARE
    options = {"subintervals": rng.choice(["auto", "auto", 2, 5])}
    body = json.dumps({"problem": case.problem, "options": options, "labels": {"soak": label}}).encode()
    headers, give_up_at = {"Idempotency-Key": uuid.uuid4().hex}, time.monotonic() + JOB_SECONDS

    def call(method: str, path: str) -> Any:
        return persist(give_up_at, lambda: http.request(method, path).raise_for_status().json())

    try:
        path = "/v1/jobs/" + persist(give_up_at, lambda: post(http, body, headers))
        if cancels:
            call("POST", f"{path}/cancel")
        while (job := call("GET", f"{path}?wait=10"))["status"] in ("queued", "running"):
            pass
        if job["status"] == "succeeded":
            return "right" if agree(call("GET", f"{path}/result")["samples"], case.samples) else "wrong"
    except (TimeoutError, httpx.HTTPStatusError) as error:
        print(f"lost: {error!r}", file=sys.stderr)
        return "lost"
    if cancels and job["status"] == "cancelled":
        return "cancelled"
    print(f"failed: {job['error']}", file=sys.stderr)
    return "failed"


class Soak:
    def __init__(self, served: Served, cases: list[Case], arguments: argparse.Namespace) -> None:
        self.served, self.cases, self.arguments = served, cases, arguments
        self.kills: Counter[str] = Counter()
        self.seen: set[psutil.Process] = set()
        self.label = uuid.uuid4().hex

    def run(self, jobs: int, seed: str) -> Counter[str]:
        numbers, outcomes = iter(range(jobs)), []

        def client() -> None:
            with self.served.client() as http:
                for number in numbers:
                    outcomes.append(run_job(http, self.cases, random.Random(f"{seed} {number}"), self.label))

        with ThreadPoolExecutor(self.arguments.clients) as pool:
            for running in [pool.submit(client) for _ in range(self.arguments.clients)]:
                running.result()
        return Counter(outcomes)

    def kill_at_random(self, done: threading.Event) -> None:
        rng = random.Random(self.arguments.seed)
        while not done.wait(rng.uniform(0.5, 1.5) * self.arguments.kill_every):
            role = rng.choices(list(VICTIMS), list(VICTIMS.values()))[0]
            if victims := [process for its_role, process in self.processes() if its_role == role]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    rng.choice(victims).kill()
                    self.kills[role] += 1
            if role == "launcher":
                self.served.process.wait()
                self.served.start()

    def processes(self) -> list[tuple[str, psutil.Process]]:
        found = self.served.processes()
        self.seen.update(process for _, process in found)
        return found

    def megabytes(self) -> float:
        return sum(process.memory_info().rss for _, process in self.processes()) / 2**20

    def stored_statuses(self) -> Counter[str]:
        statuses: Counter[str] = Counter()
        query, give_up_at = {"label": f"soak:{self.label}", "limit": "100"}, time.monotonic() + JOB_SECONDS
        with self.served.client() as http:
            while True:
                page = persist(
                    give_up_at, lambda: http.get("/v1/jobs", params=query).raise_for_status().json()
                )
                statuses.update(job["status"] for job in page["jobs"])
                if page["next_cursor"] is None:
                    return statuses
                query["cursor"] = page["next_cursor"]

    def survivors(self) -> int:
        count = 0
        for process in self.seen:
            with contextlib.suppress(psutil.NoSuchProcess):
                count += process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000, help="in each pass")
    parser.add_argument("--clients", type=int, default=16)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--kill-every", type=float, default=4.0, help="seconds, on average")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    jobs, cases = arguments.jobs, make_cases()

    with serving(arguments.workers) as served, ThreadPoolExecutor(1) as killer:
        soak, start = Soak(served, cases, arguments), time.monotonic()
        in_peace = soak.run(jobs // 2, f"{arguments.seed} first")
        halfway = soak.megabytes()
        in_peace += soak.run(jobs - jobs // 2, f"{arguments.seed} second")
        at_end = soak.megabytes()
        print(f"in peace: {dict(in_peace)} in {time.monotonic() - start:.0f} s")
        print(f"memory of all processes: {halfway:.0f} MB halfway, {at_end:.0f} MB at the end")

        done, start = threading.Event(), time.monotonic()
        killing = killer.submit(soak.kill_at_random, done)
        try:
            under_kills = soak.run(jobs, f"{arguments.seed} kills")
        finally:
            done.set()
        killing.result()
        print(
            f"under kills: {dict(under_kills)} in {time.monotonic() - start:.0f} s; kills {dict(soak.kills)}"
        )
        stored = soak.stored_statuses()
        soak.processes()
    print(f"stored jobs: {dict(stored)}; processes left: {soak.survivors()}")

    outcomes = in_peace + under_kills
    holds = (
        outcomes["right"] + outcomes["cancelled"] == 2 * jobs
        and stored["succeeded"] + stored["cancelled"] == stored.total() == 2 * jobs
        and soak.survivors() == 0
        and at_end <= LEVEL_GROWTH * halfway
    )
    print("The soak holds." if holds else "The soak FAILED.")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
