"""A trained model of text. From the top down, each part imports only those below it:

- `conversion`: a Hugging Face checkpoint to a model.
- `model`: `codec.Model`, which checks its arguments and calls the rest.
- `messages`, `sgm`: the formats of packed messages and of files.
- `queries`: predict, score and generate, for any back end.
- `backends`: one class for each family of predictor, behind one contract.
- `sampling`: ranking and drawing symbols.
- `text`: how text is cut into symbols, and symbols are encoded for a predictor.
"""
