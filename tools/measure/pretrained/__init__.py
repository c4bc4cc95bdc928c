"""The benchmark of converted networks, against the same networks in PyTorch."""
