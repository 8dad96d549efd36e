"""Decorators that compile the kernel with Numba and cache the machine code."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
_SOURCES = [*sorted(_FOLDER.glob("*.py")), _FOLDER.parent / "tolerances.py", _FOLDER.parent / "steps.py"]
FINGERPRINT = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12]

# Gives an index of any width the one integer type, so that a function is compiled only once.
signed = cast(Callable[[Any], int], np.int64)

_COMMON: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {**_COMMON, "no_cpython_wrapper": True}


def compiled(function: Function) -> Function:
    """For code that only the kernel calls. It cannot allocate, and so counts no references."""
    return cast(Function, njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """For small helpers of inner loops."""
    return cast(Function, njit(forceinline=True, **_INNER)(function))


def entry(function: Function) -> Function:
    """For code that Python calls. It is cached on disk and releases the GIL."""
    # Numba notices a change only in the function's own file. The name keeps stale callees out.
    function.__qualname__ += f"_{FINGERPRINT}"
    try:
        return cast(Function, njit(cache=True, nogil=True, **_COMMON)(function))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(Function, njit(nogil=True, **_COMMON)(function))
