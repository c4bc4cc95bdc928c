"""Writes the sample frames in tests/samples: `python -m tools.samples`.

They hold each release to what earlier ones wrote. After a release, only ever add to them: without
--replace, a sample that exists is left alone.
"""
