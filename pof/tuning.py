"""Settings that make a process of pof's own faster. They are never applied to a caller's Python."""

import ctypes
import gc
import os
import sys

# These set the number of threads of the libraries of linear algebra.
THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def collect_rarely() -> None:
    """Run the garbage collector seldom, as most objects come from imports and live to the end."""
    gc.set_threshold(300_000)


def tune_process() -> None:
    """Set the threads, the allocators and the garbage collector, before numpy and Arrow are imported."""
    # The matrices are small, so more threads only cost time; a batch uses processes instead.
    for name in THREAD_VARIABLES:
        os.environ.setdefault(name, "1")
    # Arrow's own allocator keeps what it frees, which numpy then cannot use.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # glibc would hand back each freed array of middling size, and fault its pages in again.
    for name, parameter, size in (("TRIM", -1, 2**26), ("MMAP", -3, 2**24)):
        os.environ.setdefault(f"MALLOC_{name}_THRESHOLD_", str(size))
        if sys.platform == "linux":
            getattr(ctypes.CDLL(None), "mallopt", lambda *_: None)(parameter, size)
    collect_rarely()


def skip_fortran_tools() -> None:
    """Keep scipy, which touches every attribute of numpy, from importing numpy.f2py: a tenth of the start-up."""
    import numpy

    vars(numpy).setdefault("f2py", None)
