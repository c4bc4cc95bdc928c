import os
import stat

import pytest

from codec._util.files import atomic_write, same_file

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.mark.parametrize(("modes", "result"), [((0o644, 0o600), 0o600), ((0o440, 0o666), 0o640)])
def test_a_file_is_no_wider_than_what_it_is_made_from(modes, result, tmp_path):
    sources, target = [tmp_path / "a", tmp_path / "b"], tmp_path / "made"
    for path, mode in zip([*sources, target], [*modes, 0o666], strict=True):
        path.touch()
        path.chmod(mode)
    with atomic_write(target, made_from=sources):
        pass
    assert stat.S_IMODE(target.stat().st_mode) == result


def test_a_file_is_the_same_under_any_name(tmp_path):
    (tmp_path / "a").touch()
    (tmp_path / "link").symlink_to("a")
    assert same_file(tmp_path / "a", tmp_path / "link")
    assert not same_file(tmp_path / "a", tmp_path)
    assert not same_file(tmp_path / "missing", tmp_path / "missing")
