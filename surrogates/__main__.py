"""`python -m surrogates` is the `smokefill` command."""

from surrogates.cli import main

if __name__ == "__main__":
    main()
