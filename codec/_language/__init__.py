"""A trained model of text: update, predict, score, generate, save and load."""
