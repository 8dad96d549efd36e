"""Decorators that compile the kernel with Numba and cache the machine code."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache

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


class _QuickCache(FunctionCache):
    """Loads machine code without first importing all that compiling needs, which takes half a second."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(AttributeError, OSError):  # the short cut is private to Numba
            return self._load_overload(sig, target_context)
        return super().load_overload(sig, target_context)


def entry(function: Function) -> Function:
    """For code that Python calls. It is cached on disk and releases the GIL."""
    # Numba notices a change only in the function's own file. The name keeps stale callees out.
    function.__qualname__ += f"_{FINGERPRINT}"
    dispatcher: Any = njit(nogil=True, **_COMMON)(function)
    with suppress(RuntimeError):  # where no folder is writable, each process compiles for itself
        dispatcher._cache = _QuickCache(function)
    return cast(Function, dispatcher)
