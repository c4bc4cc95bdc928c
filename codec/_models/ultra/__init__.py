"""`ultra`: bitwise context mixing as in PAQ8, in floats. The slowest and tightest model.

| Where | What |
|---|---|
| `spec`, `model` | the settings, and the model that follows a block's plan |
| `planner`, `plan`, `trees` | what the encoder chooses for each run of a block, and its bytes |
| `context_sets`, `config` | the contexts and learning rates for each kind of data |
| `engine.pyx`, `parts/` | the compiled engine. Start at `parts/engine.py` |

docs/format/ultra.md specifies all that a decoder needs.
"""
