"""What is compressed: corpus files, and a few inputs made from them."""

import io
import tarfile

from tools import corpora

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


def content(name: str) -> bytes:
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
