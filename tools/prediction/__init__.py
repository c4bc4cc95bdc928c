"""The benchmark of `codec.Model`, beside Kneser-Ney, nltk.lm and zstd with a dictionary."""
