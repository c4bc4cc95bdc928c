"""The direct links among several channels."""
