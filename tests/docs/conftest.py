import shutil

import numpy as np
import pytest

from tools.tables import ROOT


@pytest.fixture
def desk(tmp_path):
    """A folder with the files that the manual's examples name."""
    desk, random = tmp_path / "desk", np.random.default_rng(0)
    (desk / "project").mkdir(parents=True)

    words = ["it", "was", "the", "best", "worst", "of", "times", "season", "light", "darkness"]
    lines = [" ".join(random.choice(words, 9)).capitalize() + ".\n" for _ in range(200)]
    (desk / "book.txt").write_text("".join(lines))
    (desk / "letter.txt").write_text("It was a bright day.\nThe season of light had come.\n")
    (desk / "project" / "notes.txt").write_text("".join(lines[:50]))

    breath = random.normal(size=1200)
    heart = np.roll(breath, 2) + random.normal(size=1200)
    stages = random.choice(["wake", "light", "deep"], 120).repeat(10)
    rows = (f"{'AB'[n // 600]},{stages[n]},{heart[n]:.3f},{breath[n]:.3f}\n" for n in range(1200))
    (desk / "sleep.csv").write_text("subject,stage,heart,breath\n" + "".join(rows))

    rows = (f"{n // 200},{'AB'[n // 600]},{stages[n]}\n" for n in range(1200))
    (desk / "study.csv").write_text("subject,group,stage\n" + "".join(rows))

    genes = (f">gene{n}\n{''.join(random.choice(list('ACGT'), 600))}\n" for n in range(2))
    (desk / "genes.fasta").write_text("".join(genes))
    np.savetxt(desk / "spikes.txt", np.sort(random.uniform(0, 10, 200)), "%.4f")
    random.integers(0, 500, (4, 32, 32)).astype(">u2").tofile(desk / "scan.raw")
    # A tiny network of the same build.
    shutil.copy(ROOT / "tests/samples/0.2/networks/gpt2.sgm", desk)
    return desk
