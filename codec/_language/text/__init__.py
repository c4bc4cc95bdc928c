"""How text is cut into symbols, and how symbols become a predictor's codes."""
