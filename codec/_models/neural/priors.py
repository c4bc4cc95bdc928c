"""The weights that the mixers of `token_coder` start from. Files depend on them.

Those of the tokens are a ridge regression for GPT-2 small on prose, manuals and source code.
"""

TOKEN_WEIGHTS = (
    0.0,  # The network's own logit, on top of a weight of 1.
    *(0.14, -0.14, 0.11),  # No context.
    *(-0.02, 0.19, 0.0),  # The last token,
    *(-0.1, 0.07, 0.04),  # the last 2,
    *(0.02, 0.11, 0.04),  # 3,
    *(-0.07, -0.02, 0.05),  # 5,
    *(0.02, 0.07, 0.16),  # and 12.
    *(-0.03, -0.02, 0.02),  # The token before the last.
    *(0.07, -0.06, 0.03),  # The last byte that is not blank, and the indentation.
    *(0.0, 0.0, -0.01),  # The line's first token.
    *(0.1, 0.0, 0.0),  # The column.
    *(0.01, 0.08, 0.04),  # The word so far.
    *(-0.05, -0.03, 0.01),  # The last four bytes.
    *(0.14, 0.09, 0.8),  # The cache, smoothed little, more and most.
)
FOLD_WEIGHTS = (0.0, *(0.3, 0.1, 0.0) * 4)
