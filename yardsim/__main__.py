"""`python -m yardsim` is the `yardsim` command."""

from simulator.cli.main import main

if __name__ == "__main__":
    main()
