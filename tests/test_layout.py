"""Rules of the source's layout that no linter checks."""

import ast
import re
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent / "codec"
TREES = {path: ast.parse(path.read_bytes()) for path in sorted(PACKAGE.rglob("*.py"))}


def modules(inside):
    """The sources of the command, or of the library, by their paths in the package."""
    paths = {path.relative_to(PACKAGE).as_posix(): tree for path, tree in TREES.items()}
    return {name: tree for name, tree in paths.items() if name.startswith("_cli/") == inside}


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_the_library_does_not_import_its_own_root():
    for name, tree in modules(inside=False).items():
        assert name == "__init__.py" or "codec" not in imported(tree), name


def test_no_message_of_the_library_names_a_flag():
    for name, tree in modules(inside=False).items():
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and id(node) not in docstrings:
                assert not re.search(r"(^|\s)--[a-z]{2}", str(node.value)), (name, node.lineno)
