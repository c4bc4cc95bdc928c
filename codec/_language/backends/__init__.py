"""The back ends of `codec.Model`: contract.py says what one is, and registry.py lists them."""
