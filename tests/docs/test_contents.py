"""The manual is complete and agrees with the product: its links, flags, names and figures."""

import re
from collections import defaultdict

import pytest

from codec._cli.compression import verbless
from codec._cli.verbs import VERBS, verb_parser
from tests.docs.pages import FENCED, each_page, text_of
from tools.measure.headlines import README, headlines
from tools.release.public_api import PINNED
from tools.tables import DOCS

PUBLIC_NAMES = set(re.findall(r"(?m)^codec\.[\w.]+", text_of(PINNED)))


def api_of(page):
    """The public names that the site generates on this page."""
    names = set()
    for root, options in re.findall(r"(?m)^::: (\S+)\n((?: .*\n)*)", text_of(page)):
        listed = re.findall(r"\w+", options.partition("members:")[2])
        starts = tuple(f"{root}.{member}." for member in listed) or f"{root}."
        names |= {name for name in PUBLIC_NAMES if name == root or f"{name}.".startswith(starts)}
    return names


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCED.sub("", text_of(page)))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def documented_flags():
    """By verb. A table is for the verbs of a line "For `a` and `b`:", or else for its heading."""
    flags, verbs = defaultdict(set), []
    for line in text_of(DOCS / "reference/command.md").splitlines():
        if line.startswith(("#", "For `")):
            verbs = re.findall(r"`(\w+)`", line) or [None]
        elif line.startswith("| `-"):
            for verb in verbs:
                flags[verb] |= set(re.findall(r"`(-[\w-]+)", line.split("|")[1]))
    return flags


def flags_of(parser):
    return {flag for action in parser._actions for flag in action.option_strings} - {"-h", "--help"}


@pytest.mark.parametrize("verb", VERBS)
def test_the_reference_has_exactly_the_flags_of(verb):
    assert documented_flags()[verb] == flags_of(verb_parser(verb))


def test_the_reference_has_exactly_the_flags_that_need_no_verb():
    modes = map(documented_flags().get, [None, "compress", "decompress", "test", "info"])
    assert set().union(*modes) == flags_of(verbless.build_parser())


def test_every_public_name_has_its_place_in_the_api():
    shown = set().union(*map(api_of, (DOCS / "reference/api").glob("*.md")))
    holders = {"codec.cluster", "codec.plugins", "codec.plugins.numcodecs", "codec.plugins.zarr"}
    assert PUBLIC_NAMES - shown == holders


@each_page()
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", text_of(page)))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target) | api_of(target), link


@each_page(lambda page: "<!-- generated:" in text_of(page))
def test_generated_tables_are_filled(page):
    assert not re.findall(r"<!-- generated:(\S+) -->\s*<!-- /generated", text_of(page))


@each_page(lambda page: "format" in (page.stem, page.parent.name))
def test_formats_leave_nothing_to_the_code(page):
    assert not re.findall(r"\b(?:tests|codec|parts)/\S*|\w+\.(?:py|pyx|pxd|h)\b", text_of(page))


def test_the_readme_has_the_measured_figures():
    assert headlines() in text_of(README), "run `python -m tools.measure.headlines`"


def test_the_readme_stays_short():
    assert len(text_of(README).splitlines()) <= 110
