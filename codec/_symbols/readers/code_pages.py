"""The encoding of text that is not Unicode: Windows-1252 unless the evidence is strong.

Detectors take short Western text for Baltic, so one is asked only about other scripts. These
show as long runs of bytes above 127, while Latin accents stand alone among ASCII letters.
"""

import re
from collections import Counter

WESTERN = "cp1252"

_OTHER_SCRIPTS = [
    *("cp1251", "koi8_r", "cp866", "iso8859_5", "cp1253", "iso8859_7", "cp1255", "cp1256"),
    *("cp874", "gb18030", "cp950", "cp932", "euc_jp", "cp949"),
]
# The letters beyond ASCII, language by language.
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_LETTERS = {
    WESTERN: (
        "àâæçéèêëîïôœùûüÿ",
        "áéíñóúü",
        "áâãàçéêíóôõú",
        "àèéìíòóùúïçü",
        "äöüßåæøéšž",
        "áðéíóúýþæöø",
    ),
    "cp1250": _CENTRAL,
    "iso8859_2": _CENTRAL,
    "cp1254": ("çğıİöşüâîû",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_PUNCTUATION = "\xa0\xad‘’‚“”„«»–—…•€°§"
_SAMPLE = 1 << 16
_ENOUGH = 12  # Bytes above 127; fewer prove nothing.


def guess_code_page(data: bytes) -> str:
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(lines)
    if len(sample) > _SAMPLE:  # Cut at a line's end, which is never inside a character.
        sample = sample[: max(sample.rfind(b"\n", 0, _SAMPLE), 0) or None]
    high = Counter(byte for byte in sample if byte > 127)
    if high.total() < _ENOUGH or len(high) < 4 or _fit(WESTERN, high) > 0.9:
        return WESTERN
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs > 0.35 * high.total():
        return _ask_detector(sample)
    best = max(_LETTERS, key=lambda page: _fit(page, high))
    return best if _fit(best, high) > 0.98 and _garbles(high, best) else WESTERN


def is_doubtful(data: bytes, page: str) -> bool:
    """Whether a guess rests on a detector, or leaves runs that no Western word has."""
    return page != WESTERN or re.search(rb"[\xc0-\xff][\x80-\xff]{3}", data) is not None


def _fit(page: str, high: Counter[int]) -> float:
    """The greatest share of the bytes that spell one language in this code page."""
    fits = []
    for letters in _LETTERS[page]:
        spelt = (letters + letters.upper() + _PUNCTUATION).encode(page, "ignore")
        fits.append(sum(high[byte] for byte in set(spelt)))
    return max(fits) / high.total()


def _garbles(high: Counter[int], page: str) -> bool:
    """Whether Windows-1252 does worse than a list of names from several Western languages."""
    common = "".join(_LETTERS[WESTERN][:-1])
    expected = set((common + common.upper() + _PUNCTUATION + "¡¿£ªº").encode(WESTERN, "ignore"))
    strange = sum(count for byte, count in high.items() if byte not in expected)
    return strange > 0.05 * high.total() or (page == "cp1250" and high.total() > 50 * _ENOUGH)


def _ask_detector(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS, preemptive_behaviour=False).best()
    return best.encoding if best else WESTERN
