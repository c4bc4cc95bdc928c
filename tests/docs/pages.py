"""The pages of the manual, and the code in them."""

import re

import pytest

from tools.tables import DOCS, ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def code_of(page, *languages, wanted=lambda code: True):
    """The page's blocks in `languages`, each at its own line number for the sake of tracebacks."""
    text, code = text_of(page), ""
    for block in FENCED.finditer(text):
        if block[2] in languages and wanted(block[3]):
            code += "\n" * (text.count("\n", 0, block.start(3)) - code.count("\n"))
            code += re.sub(f"(?m)^{block[1]}", "", block[3])
    return code


def each_page(chosen=lambda page: True):
    pages = list(filter(chosen, PAGES))
    return pytest.mark.parametrize("page", pages, ids=[str(p.relative_to(ROOT)) for p in pages])
