"""Real-valued signals: a fitted predictor, and the code lengths that it gives at any step."""
