"""Writes the samples that are missing. Those of a release are never replaced."""

from tests.language.samples import FOLDER, SAMPLES, write_sample

for name in SAMPLES:
    if not (FOLDER / f"{name}.sgm").exists():
        write_sample(name)
        print(name)
