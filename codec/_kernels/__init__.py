"""What engines share: vectors, hashes, varints, logistic mixing and memory. It knows no model."""
