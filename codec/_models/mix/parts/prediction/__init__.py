"""From context hashes to the probabilities of a nibble, and learning from the outcome."""
