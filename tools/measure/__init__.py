"""The benchmarks. Each rewrites its tables in docs/measurements."""
