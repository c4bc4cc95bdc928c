import ast
import inspect
import tomllib

import codec
from tools.release.public_api import PINNED, describe
from tools.tables import ROOT


def test_the_public_surface_is_as_pinned():
    """A released line must stay. After adding a name, run `python -m tools.release.public_api`."""
    assert describe().splitlines() == PINNED.read_text(encoding="utf-8").splitlines()


def test_editors_see_each_lazy_name_where_it_is_loaded_from():
    module = ast.parse(inspect.getsource(codec))
    typing_only = next(node for node in module.body if isinstance(node, ast.If))
    imports = [node for node in typing_only.body if node.module != "codec"]
    assert {alias.name: node.module for node in imports for alias in node.names} == codec._HOMES
    assert {*codec._HOMES, "CodecError"} == set(codec.__all__)


def test_the_distribution_and_the_package_have_one_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["version"] == codec.__version__
