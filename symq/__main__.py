"""`python -m symq` is the `symq` command."""

from symq.cli import main

if __name__ == "__main__":
    main()
