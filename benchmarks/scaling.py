"""One large job: two workers beside one, one worker beside the library, memory, and the time of a cut.

Each time is the median of the repeats. A job is timed from its 202 to the last byte of its result.
Peak memory is read from /proc, so it needs Linux.
"""

import argparse
import json
import re
import time
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

import highspy
import numpy as np

import alphacut
from alphacut.fuzzy import CORE_LOW
from benchmarks.models import transport
from benchmarks.served import fetch_result, post, serving, wait

CUT_LEVELS = (0.5, 0.1, 0.9, 0.3, 0.7)
SMALL = transport(3, 5)  # solved first, so that no time includes loading the solver


@dataclass
class Measured:
    jobs: list[float] = field(default_factory=list)
    first_cuts: list[float] = field(default_factory=list)
    later_cuts: list[float] = field(default_factory=list)
    parts: list[int] = field(default_factory=list)
    peak_megabytes: dict[str, float] = field(default_factory=lambda: defaultdict(float))


def time_crisp_solve(problem: alphacut.Problem) -> float:
    """HiGHS with its defaults on the most likely values, without the time to pass the model."""
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(problem.variable_names), len(problem.constraint_names)
    lp.sense_ = highspy.ObjSense.kMaximize if problem.sense == "max" else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_, lp.a_matrix_.value_ = (
        np.ascontiguousarray(numbers[:, CORE_LOW])
        for numbers in (
            problem.costs,
            problem.variable_min,
            problem.variable_max,
            problem.row_min,
            problem.row_max,
            problem.entries,
        )
    )
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = problem.row_starts, problem.columns
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(lp)
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError("The crisp model has no optimum.")
    return seconds


def time_library(document: dict[str, Any]) -> float:
    problem = alphacut.Problem.from_dict(document)
    start = time.perf_counter()
    alphacut.solve(problem).to_dict()
    return time.perf_counter() - start


def measure_service(body: bytes, workers: int, repeats: int) -> Measured:
    measured = Measured()
    with serving(workers) as served, served.client() as http:
        small = post(http, json.dumps(SMALL).encode())
        fetch_result(http, small)
        http.get(f"/v1/jobs/{small}/cut", params={"alpha": CUT_LEVELS[0]}).raise_for_status()
        for _ in range(repeats):
            job_id = post(http, body)
            start = time.perf_counter()
            fetch_result(http, job_id)
            measured.jobs.append(time.perf_counter() - start)
            measured.parts.append(len(wait(http, job_id)["parts"]))
            for alpha in CUT_LEVELS:
                start = time.perf_counter()
                http.get(f"/v1/jobs/{job_id}/cut", params={"alpha": alpha}).raise_for_status()
                cuts = measured.first_cuts if alpha == CUT_LEVELS[0] else measured.later_cuts
                cuts.append(time.perf_counter() - start)
        for role, process in served.processes():
            if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
                measured.peak_megabytes[role] = max(measured.peak_megabytes[role], int(peak[1]) / 1024)
    return measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=250)
    parser.add_argument("--markets", type=int, default=600)
    parser.add_argument("--problem", type=Path, help="a problem's JSON file, in place of the transport model")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.problem:
        document = json.loads(arguments.problem.read_bytes())
    else:
        document = transport(arguments.plants, arguments.markets)

    time_library(SMALL)
    crisp = median(time_crisp_solve(alphacut.Problem.from_dict(document)) for _ in range(arguments.repeats))
    library = median(time_library(document) for _ in range(arguments.repeats))
    one, two = (measure_service(json.dumps(document).encode(), count, arguments.repeats) for count in (1, 2))

    print(f"one crisp solve  {crisp:7.3f} s")
    print(f"alphacut.solve   {library:7.3f} s")
    for name, run, comparison in (
        ("one worker", one, f"{median(one.jobs) / library:.2f} times the library's time"),
        ("two workers", two, f"{median(one.jobs) / median(two.jobs):.2f} times as fast as one"),
    ):
        print(f"{name:15}  {median(run.jobs):7.3f} s  {comparison}, in {median(run.parts):.0f} parts")
    for name, cuts in (
        ("first cut", one.first_cuts + two.first_cuts),
        ("later cuts", one.later_cuts + two.later_cuts),
    ):
        print(f"{name:15}  {median(cuts):7.3f} s  {median(cuts) / crisp:.3f} of a crisp solve")
    for role in ("api", "worker", "launcher"):
        print(f"peak memory of the {role}: {max(one.peak_megabytes[role], two.peak_megabytes[role]):.0f} MB")


if __name__ == "__main__":
    main()
