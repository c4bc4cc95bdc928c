"""`mix`: logistic context mixing as in lpaq, but a nibble at a time in SIMD vectors.

| Where | What |
|---|---|
| `spec`, `model` | the settings, and the model that follows a block's plan |
| `planner`, `plan`, `binarisation` | the encoder's choices for each run of a block |
| `config/` | the contexts and learning rates for each kind of data and level |
| `engine.pyx`, `parts/` | the compiled engine. Start at `parts/coding/sequential.py` |
| `saving/` | the state in a trained model |

docs/format/mix.md specifies all that a decoder needs.
"""
