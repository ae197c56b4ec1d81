"""The entry of the `pof` command, and of `python -m pof`. Signals are caught before anything heavy is imported."""

import gc
import sys

from pof import stopping, tuning


def main() -> None:
    """Set up the process for speed and for signals, then run the command line."""
    stopping.catch_signals()
    tuning.tune_process()
    for stream in (sys.stdout, sys.stderr):
        # A console whose code page lacks a letter of a name shows a question mark for it.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        from pof.cli.main import cli

        if len(sys.argv) > 2 and "--help" not in sys.argv:
            tuning.skip_fortran_tools()
        cli(prog_name="pof")
    except BaseException:
        if stopping.received:
            sys.exit(stopping.exit_status())
        raise
    finally:
        # A signal that comes while Python exits is ignored, as a second signal is.
        stopping.received.append(0)
        # This spares the exit a last collection of garbage.
        gc.freeze()


if __name__ == "__main__":
    main()
