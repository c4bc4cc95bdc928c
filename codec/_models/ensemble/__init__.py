"""`ensemble`: a logistic mixture of experts for stationary sources, which the encoder chooses."""
