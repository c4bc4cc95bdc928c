"""Rewrites the README's headline figures from the tables in docs/measurements."""

import re

from tools.tables import DOCS, ROOT, read, rewrite, table

README = ROOT / "README.md"


def _measured(page: str, name: str) -> dict[str, dict[str, str]]:
    return read(DOCS / "measurements" / f"{page}.md", name)


def _span(values: list[float]) -> str:
    low, high = f"{min(values):.2f}", f"{max(values):.2f}"
    return low if low == high else f"{low} to {high}"


def _level(number: int, peer: str) -> str:
    rows = _measured("benchmarks", "summary")
    ours, theirs = rows[f"codec -{number}"], rows[peer]
    size, speed = (
        float(ours[column].rstrip("×")) / float(theirs[column].rstrip("×"))
        for column in ("Size against zpaq", "Speed against zpaq")
    )
    rate = min(ours["Compress, MB/s"], ours["Decompress, MB/s"], key=float)
    return f"{size:.2f} of the size of `{peer}`, at {speed:.2f} times its speed: {rate} MB/s a core"


def _arrays() -> str:
    (row,) = (row for name, row in _measured("arrays", "summary").items() if "held out" in name)
    return f"{float(row['Size against the best peer']):.2f} of the size of the best other codec"


def _pretrained() -> str:
    rows = _measured("pretrained", "pretrained-sizes")
    (row,) = (row for name, row in rows.items() if name.startswith("GPT-2"))
    speed = _measured("pretrained", "pretrained-speed")["1"]["Ours, bytes/s"]
    size = float(row["Ours"]) / float(row["Level 9"])
    return f"{size:.2f} of level 9's size on 10 kB, decoded at {speed} bytes a second"


def _entropy() -> str:
    error = _measured("accuracy", "short")["paper, 10⁴"]["Of `limit`"]
    return f"the limit is {error} off on average, from 10⁴ symbols of the paper's sources"


def _coupling() -> str:
    error = _measured("coupling", "errors")["**mean**"]["codec"].strip("*")
    return f"{error} off on average from 10⁵ symbols, without being told the lags"


def _prediction() -> str:
    rows = _measured("prediction", "prediction-bits")
    english, chinese = (
        _span([float(row["Ratio"]) for name, row in rows.items() if re.match(texts, name)])
        for texts in ("Novels|Brown|Shakespeare", "Chinese")
    )
    return f"{english} of KenLM's bits on English, and {chinese} on Chinese"


def headlines() -> str:
    rows = [
        ("level 1", "benchmarks", _level(1, "kanzi 7")),
        ("level 6, the default", "benchmarks", _level(6, "zpaq -m5")),
        ("level 9", "benchmarks", _level(9, "zpaq -m5")),
        ("level 10", "benchmarks", _level(10, "zpaq -m5")),
        ("numeric arrays", "arrays", _arrays()),
        ("prose with GPT-2", "pretrained", _pretrained()),
        ("entropy rate", "accuracy", _entropy()),
        ("transfer entropy", "coupling", _coupling()),
        ("prediction", "prediction", _prediction()),
    ]
    linked = [(f"[{job}](docs/measurements/{page}.md)", result) for job, page, result in rows]
    return table(["Measured", "Result"], linked, left=2)


if __name__ == "__main__":
    rewrite(README, "headlines", headlines())
