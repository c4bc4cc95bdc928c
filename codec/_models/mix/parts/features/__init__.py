"""Features of the past, and the context hashes and match predictions made from them."""
