"""`python -m pof` is the `pof` command."""

from pof.cli.main import main

if __name__ == "__main__":
    main()
