"""From context hashes to the probability of a binary decision, and learning from the outcome."""
