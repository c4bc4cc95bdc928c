"""Formats that are taken apart, and put together again to the bit.

| Module | Job |
|---|---|
| `contract` | what each format provides |
| `registry` | the formats, by kind and by signature |
| `scanner` | finds parts within parts, block after block |
| `deflate`, `png`, `palette`, `shuffle`, `fastq`, `arrays` | one format each |

Nothing here knows of a model. `codec._stream.coding.unpacked` gives the contents to one.
"""
