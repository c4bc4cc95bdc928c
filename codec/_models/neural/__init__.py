"""A pretrained transformer in exact arithmetic, corrected by what the text itself has shown.

`model` chooses between the network and `mix` for a block. `layout` and `vocabulary` cut it into
streams of tokens, and `text_coder` runs them through `transformer`, whose kernels are `arithmetic`.
`token_coder` codes each token from the network's masses, the `cache` and counts of the text.
"""
