"""Says what a run of bytes is, for every model and filter that needs to know.

| Ask | For |
|---|---|
| `splitting.Splitter` | a block's parts, each with its `Content` |
| `classifier.classify` | the content of one window of a few KiB |
| `subtypes.refined` | finer distinctions within a part, which take longer to draw |
| `noise` | the spans that are compressed or encrypted already, to the KiB |
| `samples`, `shapes` | the arrays that no header announces, and their type and shape |
| `arrays` | the type and shape of an array, from its header or its buffer |

Nothing here knows of a model. Only encoders ask, and what they decide is stored in the block's
plan, so any rule may change without changing a format.
"""
