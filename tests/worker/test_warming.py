"""The first start of an installation. A kernel of one line stands in for the real one."""

import subprocess
import sys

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
