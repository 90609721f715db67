"""Run the command line as ``python -m exactrank``."""

from exactrank.cli import main

if __name__ == "__main__":
    main()
