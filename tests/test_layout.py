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


def compiled_uses(path):
    """The folders and files in the package that a source cimports or includes, as tuples."""
    text = path.read_text("utf-8")
    dotted = re.findall(r"cimports\.codec\.([\w.]+)|from codec\.([\w.]+) cimport", text)
    yield from (tuple("".join(name).split(".")) for name in dotted)
    for name in re.findall(r'(?:include|extern from) "(.+)"', text):
        start = PACKAGE.parent if name.startswith("codec/") else path.parent
        yield (start / name).resolve().relative_to(PACKAGE).parts


def test_no_kernel_cimports_or_includes_a_part_of_another_model():
    models = {("_models", path.parent.name) for path in PACKAGE.glob("_models/*/__init__.py")}
    uses = {
        (path.relative_to(PACKAGE).parts[:2], used[:2])
        for pattern in ("*.py", "*.pyx", "*.pxd", "*.h")
        for path in PACKAGE.rglob(pattern)
        for used in compiled_uses(path)
    }
    assert (("_models", "ensemble"), ("_kernels", "context_forest")) in uses
    assert [(user, used) for user, used in uses if used in models and used != user] == []
    assert [used for user, used in uses if user[0] == "_kernels" and used[0] != "_kernels"] == []
