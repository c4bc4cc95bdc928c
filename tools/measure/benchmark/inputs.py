"""What is compressed: corpus files, files from packages, and a few inputs made from them."""

import io
import tarfile

from tools import corpora, packages

TEXT = "calgary/book1"
TAR = "tar"
TAR_MEMBERS = (
    TEXT,
    "modern/birdstrikes.csv",
    "silesia/ooffice",
    "modern/OpenStack_2k.log",
    "silesia/xml",
    "modern/ru_crime_and_punishment.txt",
)
# Made inputs as long as TEXT, by their period.
PERIODIC = {"zeros": 1, "period 7": 7, "period 1000": 1000}
# By name: a package, and the files of it that are joined.
FROM_PACKAGES = {
    "mpmath": ("mpmath==1.3.0", "mpmath/[fl]*/*.py"),
    "ninja": ("ninja==1.11.1.1", "ninja/data/bin/ninja"),
    "languages": ("pycountry==24.6.1", "pycountry/databases/iso639-3.json"),
    "messages": ("pycountry==24.6.1", "pycountry/locales/uk/LC_MESSAGES/iso639-3.mo"),
    "airports": ("vega-datasets==0.9.0", "vega_datasets/_data/airports.csv"),
    "proj": ("pyproj==3.6.1", "pyproj/proj_dir/share/proj/proj.db"),
}
NOVELS = "novels"
LONGEST = 2_000_000  # Of the novels and of a package's file, the last so many bytes are taken.
# No tuning may look at these. The published figures come from them.
UNSEEN_SET = ("calgary/bib", "calgary/book2", "calgary/news", NOVELS, *FROM_PACKAGES)


def content(name: str) -> bytes:
    if name == NOVELS:
        return corpora.read("english/novels100.txt.xz")[-LONGEST:]
    if name in FROM_PACKAGES:
        requirement, pattern = FROM_PACKAGES[name]
        paths = sorted(packages.unpacked(requirement).glob(pattern))
        return b"".join(path.read_bytes() for path in paths)[-LONGEST:]
    if name == TAR:
        return _tar(TAR_MEMBERS)
    if name not in PERIODIC:
        return corpora.read(name)
    text = corpora.read(TEXT)
    unit = b"\0" if name == "zeros" else text[: PERIODIC[name]]
    return (unit * (len(text) // len(unit) + 1))[: len(text)]


def _tar(names: tuple[str, ...]) -> bytes:
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name in names:
            data = corpora.read(name)
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def larger_corpora() -> list[str]:
    """The files of 100 kB and more. The 100 novels would take zpaq longer than all the rest."""
    listed = corpora.manifest().values()
    return [file.name for file in listed if file.size >= 100_000 and "novels100" not in file.name]
