import tomllib

import codec
from tools.release.public_api import PINNED, describe
from tools.tables import ROOT


def test_the_public_surface_is_as_pinned():
    """A released line must stay. After adding a name, run `python -m tools.release.public_api`."""
    assert describe().splitlines() == PINNED.read_text(encoding="utf-8").splitlines()


def test_editors_see_every_public_name():
    assert "compress" in codec.__all__
    assert set(codec.__all__) < set(dir(codec))


def test_the_distribution_and_the_package_have_one_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["version"] == codec.__version__
