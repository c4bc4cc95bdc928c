"""Measures codec.Model beside its peers, for docs/measurements/prediction.md."""

import argparse
import platform
import sys

from codec._builds.dispatch import instruction_set
from tools.machine import processor
from tools.measure.prediction import quality, speed
from tools.tables import DOCS, rewrite, table

PARTS = {
    "bits": (quality.BITS, quality.bits_rows),
    "effort": (speed.EFFORT, speed.effort_rows),
    "order": (quality.ORDER, quality.order_rows),
    "messages": (quality.MESSAGES, quality.messages_rows),
    "speed": (speed.SPEED, speed.speed_rows),
    "words": (speed.WORDS, speed.words_rows),
}


def measure(part: str, spec: str | None) -> str:
    header, rows_of = PARTS[part]
    rows = []
    for row in rows_of(spec):
        print(f"{part}:", *row, sep="  ", file=sys.stderr)
        rows.append(row)
    return table(header, rows)


def setting() -> str:
    return (
        f"Measured on {processor()}, with {instruction_set()}; Python {platform.python_version()}, "
        f"zstd {quality.ZSTD_VERSION}."
    )


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.measure.prediction", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    add("-m", "--model", metavar="SPEC", help="measure another predictor; leaves the page alone")
    args = parser.parse_args(arguments)
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}; the parts are {', '.join(PARTS)}")
    try:
        for part in args.parts or PARTS:
            text = measure(part, args.model)
            print(text, end="\n\n", flush=True)
            if not args.model:
                rewrite(DOCS / "measurements/prediction.md", f"prediction-{part}", text)
                rewrite(DOCS / "measurements/prediction.md", "prediction-machine", setting())
    except (OSError, ValueError, ImportError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
