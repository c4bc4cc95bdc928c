import pytest

from tools.tables import read, rewrite, table


def test_a_table_aligns_numbers_right_and_escapes_bars():
    assert table(["File", "Size"], [["a|b", 1]]).splitlines() == [
        "| File | Size |",
        "| --- | --: |",
        r"| a\|b | 1 |",
    ]


def test_only_the_marked_place_changes(tmp_path):
    page = tmp_path / "page.md"
    layout = "a\n<!-- generated:x -->\n{}\n<!-- /generated:x -->\n<!-- generated:xy -->\n"
    page.write_text(layout.format("old"))
    rewrite(page, "x", r"new \1")
    assert page.read_text() == layout.format(r"new \1")
    with pytest.raises(ValueError, match="/generated:xy"):
        rewrite(page, "xy", "new")


def test_a_written_table_is_read_back(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("| not | this |\n<!-- generated:x -->\n<!-- /generated:x -->\n")
    rewrite(page, "x", table(["", "Ratio", "Ratio"], [["a", 1, 2], ["b", "", 4]]) + "\n\nA note.")
    assert read(page, "x") == {"a": {"": "a", "Ratio": "1"}, "b": {"": "b", "Ratio": ""}}
