"""Formats that can be told and not read. Their bytes are packaging, whose entropy says nothing."""

import re
from itertools import islice

from codec._readers.contract import has_suffix

# Packed data look like noise, so these are worth a warning even when bytes were asked for.
_PACKED = {
    rb"PK(\x03\x04|\x05\x06)": "a zip archive",
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": "compressed with zstd",
    rb"\x04\x22\x4d\x18": "compressed with lz4",
    rb"LZIP\x01": "compressed with lzip",
    rb"\x5d\x00\x00..\x00?(\xff{8}|....\x00{4})": "compressed with lzma",
    rb"\x1f\x9d[\x89-\x90]": "compressed with compress",
    rb"BZ3v1": "compressed with bzip3",
    rb"7z\xbc\xaf\x27\x1c": "a 7z archive",
    rb"Rar!\x1a\x07": "a RAR archive",
    rb"7kSt\xa0\x31\x83\xd3": "a zpaq archive",
}
_CONTAINERS = {
    rb"SQLite format 3\x00": "an SQLite database",
    rb"\x80[\x04\x05]\x95.{4}\x00{4}": "a pickle",
    rb"\x80[\x02\x03]([\]}]q\x00|c[\w.]+\n|[XBC(].{0,300}q\x00)": "a pickle",
    rb".{257}ustar[\x00 ]": "a tar archive",
    rb"ARROW1\x00\x00|FEA1\x00": "an Arrow or Feather file",
    rb"Obj\x01..avro": "an Avro file",
    rb"(RD[AX][23]\n)?X\n\x00\x00\x00[\x02\x03]": "an R data file",
    rb"\$FL[23]@\(#\)": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"\x00{12}\xc2\xea\x81\x60": "a SAS file",
    rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": "an Office document",
    rb"\x0e\x03\x13\x01": "an HDF4 file",
    rb"GRIB...[\x01\x02]": "a GRIB file",
    rb"SIMPLE  = {20}T": "a FITS file",
    rb".{344}n[+i]1\x00": "a NIfTI image",
    rb".{128}DICM": "a DICOM file",
    rb"ABF[ 2]..[\x00-\xff]{0,8}\x00": "an Axon file",
    rb"TDSm.\x00\x00\x00": "a TDMS file",
    rb"BAM\x01|CRAM[\x02\x03]|@(HD\tVN|SQ\tSN):": "a file of aligned reads",
    rb"##fileformat=VCF|BCF\x02": "a file of variants",
    rb"# STOCKHOLM 1|CLUSTAL[ W].*alignment|#NEXUS\s": "an alignment",
    rb"\x43\x27\x41\x1a": "a .2bit genome",
    rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8[79]a|II\*\x00|MM\x00\*": "an image",
    rb"%PDF-\d": "a PDF document",
    rb"OggS\x00|ID3[\x02-\x04]\x00|....ftyp|\x1a\x45\xdf\xa3|RIFF....(AVI |WEBP)": "a media file",
    rb"MThd\x00\x00\x00\x06": "a MIDI file",
}


def packing(head: bytes) -> str | None:
    """Such as "a zip archive"."""
    return _match(_PACKED, head)


def foreign_format(head: bytes, name: str) -> str | None:
    if found := packing(head) or _match(_CONTAINERS, head):
        return found
    return "a pickle" if has_suffix(name, "pkl pickle joblib") or _is_old_pickle(head) else None


def _is_old_pickle(head: bytes) -> bool:
    """Protocols 0 and 1 have no mark. Listing their instructions runs none of them."""
    if not re.match(rb"[(\]}c]", head):
        return False
    from pickletools import genops

    try:
        names = [opcode.name for opcode, *_ in islice(genops(head), 8)]
    except ValueError:
        return False
    return len(names) > 3 and not {"PUT", "BINPUT"}.isdisjoint(names)


def _match(formats: dict[bytes, str], head: bytes) -> str | None:
    return next((what for mark, what in formats.items() if re.match(mark, head, re.S)), None)
