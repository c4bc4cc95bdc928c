"""Fuzzes frames, kernels and trained models with atheris, under AddressSanitizer and UBSan.

    python -m tools.fuzz --minutes 20

It needs Linux and clang, and works in build/fuzz, where the corpus grows from run to run.
"""
