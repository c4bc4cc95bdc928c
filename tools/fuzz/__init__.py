"""Fuzzes our parsers and kernels with atheris, under AddressSanitizer and UBSan.

    uv run --group fuzz python -m tools.fuzz --minutes 30 --target readers

It needs Linux and clang, and works in build/fuzz, where the corpus grows from run to run. It goes
on after a finding, and ends with each target's runs, clock time and processor time.
"""
