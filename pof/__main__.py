"""The entry of the `pof` command, and of `python -m pof`. Signals are caught before anything heavy is imported."""

import ctypes
import gc
import os
import sys

from pof import stopping


def _keep_freed_memory() -> None:
    """Stop glibc from handing back each freed array of middling size and faulting its pages in again."""
    for name, parameter, size in (("TRIM", -1, 2**26), ("MMAP", -3, 2**24)):
        os.environ.setdefault(f"MALLOC_{name}_THRESHOLD_", str(size))
        if sys.platform == "linux":
            getattr(ctypes.CDLL(None), "mallopt", lambda *_: None)(parameter, size)


def main() -> None:
    """Set up the process for speed and for signals, then run the command line."""
    stopping.catch_signals()
    # The matrices are small, so more threads only cost time; a batch uses processes instead.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Arrow's own allocator keeps what it frees, which numpy then cannot use.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    _keep_freed_memory()
    # Most objects come from imports and live to the end, so collecting them, then and at exit, is time lost.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # A console whose code page lacks a letter of a name shows a question mark for it.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        from pof.cli.main import cli

        cli(prog_name="pof")
    except BaseException:
        if stopping.received:
            sys.exit(stopping.exit_status())
        raise
    finally:
        stopping.received.append(0)
        gc.freeze()


if __name__ == "__main__":
    main()
