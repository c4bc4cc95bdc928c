"""The contexts and learning rates for each kind of data and level. All of it is format."""
