"""The shell of every page: one file that loads nothing, with users' text kept as text."""

import base64
import hashlib
import html
import re
from collections.abc import Iterable, Sequence
from importlib.resources import files

from codec._util.version import VERSION

# Controls, lone surrogates, and the marks that would reverse the text around them.
_UNSHOWABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def escape(text: str) -> str:
    """`text` for an element or a quoted attribute. What cannot be shown is spelt out."""
    return html.escape(_UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], text))


def isolated(text: str) -> str:
    """Users' text as markup, whose direction of writing stays its own."""
    return f"<bdi>{escape(text)}</bdi>"


def asset(name: str) -> str:
    """A style sheet or script that lies beside this module."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> str:
    """Cells are markup. `align` has `<` for each column of text, `>` for each of numbers."""
    kinds = [' class="number"' if side == ">" else "" for side in align]

    def line(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(kinds, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{kind}>{cell}</{tag}>" for kind, cell in pairs) + "</tr>\n"

    body = "".join(line("td", row) for row in rows)
    return (
        f'<div class="scroll"><table>\n<thead>{line("th", headings)}</thead>\n'
        f"<tbody>\n{body}</tbody></table></div>"
    )


def render_page(title: str, body: str, *, style: str = "", script: str = "") -> bytes:
    """A page headed by the text `title`. `body` is markup; `style` adds to page.css.

    Its policy lets the browser fetch nothing, and run no script but `script`.
    """
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    if script:
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy += f"; script-src 'sha256-{digest}'"
        script = f"<script>{script}</script>\n"
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<link rel="icon" href="data:,">
<style>
{asset("page.css")}{style}</style>
</head>
<body>
<main>
<h1>{escape(title)}</h1>
{body}
</main>
<footer>Made by codec {VERSION}</footer>
{script}</body>
</html>
""".encode()
