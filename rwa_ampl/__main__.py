"""`python -m rwa_ampl`."""

from rwa_ampl.cli import run

if __name__ == "__main__":
    run()
