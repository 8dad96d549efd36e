"""The solver is compiled once, by one process, and never during a job."""

import subprocess
import sys
from pathlib import Path

from numba.core import event

from alphacut_store import Settings, Store
from alphacut_worker.warming import load_solver
from benchmarks.models import transport
from tests.support.models import MAKO, example
from tests.support.stack_jobs import solve_all, submit

# One line stands in for the real kernel, which takes a minute.
KERNEL = """
import numba
from alphacut import engine
from alphacut_worker.warming import load_solver

@numba.njit(cache=True)
def double(x):
    return 2 * x

engine.warm_up = lambda: print(double(21))
print("ready", flush=True)
input()
load_solver()
"""


def test_of_processes_that_start_together_one_compiles_and_says_so(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    processes = [subprocess.Popen([sys.executable, tmp_path / "kernel.py"], **pipes) for _ in range(2)]
    assert [process.stdout.readline() for process in processes] == ["ready\n"] * 2
    for process in processes:
        print(file=process.stdin, flush=True)
    said = [process.communicate()[0] for process in processes]
    assert all(each.endswith("42\n") for each in said)
    assert sorted("compiling the solver" in each for each in said) == [False, True]


def test_no_job_imports_any_of_the_solver_after_the_rehearsal():
    script = """
import sys
from alphacut import engine
from alphacut_worker.warming import rehearse
from benchmarks.models import transport
from tests.support.slices import chunks_of, prepared

problem, options = prepared(transport(30, 80))
rehearse()
before = set(sys.modules)
engine.merge(problem, options, chunks_of(problem, options, 1e-3))
print(set(sys.modules) - before)
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=Path(__file__).parents[2])
    assert said.strip() == "set()"


def test_no_job_compiles_after_the_solver_is_loaded(tmp_path):
    load_solver()
    with Store(Settings(data_dir=tmp_path, slice_seconds=1e-3)) as store:
        store.migrate()
        jobs = [submit(store, problem) for problem in (MAKO, example("blend"), transport(5, 12))]
        with event.install_recorder("numba:compile") as recorder:
            solve_all(store, tmp_path)
            for job in jobs:
                store.results.open(job.id).cut(0.5)
    assert [each.data["dispatcher"] for _, each in recorder.buffer] == []
