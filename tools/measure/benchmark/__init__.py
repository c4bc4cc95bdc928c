"""The compression benchmark. docs/measurements/benchmarks.md gives its method and results."""
