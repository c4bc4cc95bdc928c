"""`ensemble`: experts on stationary sources, chosen by the encoder and mixed by their record."""
