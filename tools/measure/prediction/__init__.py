"""The benchmark of `codec.Model`, beside KenLM and zstd with a dictionary."""
