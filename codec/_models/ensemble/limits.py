"""Sizes that the spec and the model must agree on."""

SHORTEST_STUDIED = 256  # A shorter block gets the empty plan.
