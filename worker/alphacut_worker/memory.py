"""Settings that keep a worker's memory management out of its jobs' time."""

import ctypes
import gc
import platform

# glibc's `mallopt` parameters, from malloc.h.
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
# Arrays up to the first size are reused, and an idle worker keeps up to the second in free memory.
LARGEST_REUSED_BYTES, KEPT_BYTES = 32 * 2**20, 128 * 2**20


def tune_memory() -> None:
    """Call it once everything is imported."""
    gc.freeze()  # each full collection would go through all those modules again
    if platform.libc_ver()[0] == "glibc":
        # By default each large array goes back to the system, and the next one faults in page by page.
        libc = ctypes.CDLL(None)
        libc.mallopt(M_MMAP_THRESHOLD, LARGEST_REUSED_BYTES)
        libc.mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)
