"""Ranking and drawing symbols: from a trie of the known ones, or from a dense distribution."""
