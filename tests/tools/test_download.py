import gzip
import hashlib
import io
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from tools import corpora, download
from tools.derivations import DERIVATIONS


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    """Serves {name: (served, expected, derivation)} on loopback and runs the downloader on it."""
    monkeypatch.setenv("CODEC_CORPORA", str(tmp_path / "corpora"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = HTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,)).start()

    def run(files, *names):
        lines = ["[[source]]", 'credit = "test"']
        lines.append(f'address = "http://127.0.0.1:{server.server_port}/"')
        for number, (name, (served, expected, derive)) in enumerate(files.items()):
            (tmp_path / str(number)).unlink(missing_ok=True)
            if served is not None:
                (tmp_path / str(number)).write_bytes(served)
            lines += ["[[source.files]]", f'name = "{name}"', f'path = "{number}"']
            lines += [f"size = {len(expected)}", f'derive = "{derive}"' if derive else ""]
            lines.append(f'sha256 = "{hashlib.sha256(expected).hexdigest()}"')
        (tmp_path / "manifest.toml").write_text("\n".join(lines))
        return download.main(["--manifest", str(tmp_path / "manifest.toml"), *names])

    yield run
    server.shutdown()
    server.server_close()


PLAYS = (
    b"Licence <<THIS ELECTRONIC a>>\n1609\n\nTHE SONNETS\nx\nTHE END\n"
    b"<<THIS ELECTRONIC b\nc>>\ny\n<<THIS ELECTRONIC d>>\nTHE END \nTrailer\n"
)
TAGGED = {"brown/cb01": "Yes/rb\n", "brown/cats.txt": "no/x", "brown/ca01": "\n\t1/2/cd a/at \n \n"}
SHELF = {"n/corpus/": "", "n/corpus/b": "second", "n/corpus/a": "first ", "n/README.md": "no"}


@pytest.mark.parametrize(
    ("name", "served", "expected", "derive"),
    [
        ("a/plain", b"text", b"text", None),
        ("a/member", zipped({"member": "text"}), b"text", "only_member"),
        (
            "a/plays",
            gzip.compress(PLAYS),
            b"1609\n\nTHE SONNETS\nx\nTHE END\ny\nTHE END \n",
            "shakespeare",
        ),
        ("a/tagged", zipped(TAGGED), b"1/2 a\nYes\n", "brown"),
        ("a/shelf.xz", zipped(SHELF), b"first second", "novels"),
    ],
    ids=["plain", *DERIVATIONS],
)
def test_a_download_is_derived_and_stored(fetch, name, served, expected, derive):
    assert fetch({name: (served, expected, derive)}) == 0
    assert corpora.read(name) == expected


@pytest.mark.parametrize(
    ("served", "derive", "cause"),
    [(b"other", None, "SHA-256"), (None, None, "404"), (b"<html>", "only_member", "zip")],
)
def test_a_bad_download_is_reported_and_the_rest_go_on(fetch, capsys, served, derive, cause):
    assert fetch({"a/bad": (served, b"text", derive), "a/good": (b"text", b"text", None)}) == 1
    assert cause in capsys.readouterr().err
    assert [path.name for path in (corpora.folder() / "a").iterdir()] == ["good"]


def test_an_intact_file_is_kept_and_a_damaged_one_replaced(fetch):
    fetch({"a/file": (b"text", b"text", None)})
    assert fetch({"a/file": (None, b"text", None)}) == 0
    corpora.locate("a/file").write_bytes(b"test")
    assert fetch({"a/file": (b"text", b"text", None)}) == 0
    assert corpora.read("a/file") == b"text"


def test_a_name_chooses_a_folder(fetch):
    assert fetch({"a/file": (b"1", b"1", None), "ab/file": (b"2", b"2", None)}, "a") == 0
    assert corpora.read("a/file") == b"1"
    with pytest.raises(FileNotFoundError, match=r"python -m tools\.download ab/file"):
        corpora.locate("ab/file")


def test_the_manifest_describes_the_corpora(corpus):
    listed = corpora.manifest()
    assert set(corpora.BENCHMARK_SET) <= set(listed)
    assert {entry.derive for entry in listed.values()} == {None, *DERIVATIONS}
    for entry in listed.values():
        path = corpus(entry.name)
        assert download.is_intact(entry), entry.name
        assert path.suffix == ".xz" or path.stat().st_size == entry.size
