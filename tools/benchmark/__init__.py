"""The compression benchmark. docs/benchmarks.md gives its method and results."""
