"""aosl beside its peers, and against its own goals. Run `python -m benchmarks --help`."""
