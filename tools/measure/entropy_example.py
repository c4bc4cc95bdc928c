"""Runs the example that opens docs/guide/entropy.md, and puts its output and plot there."""

import contextlib
import io
from tempfile import TemporaryDirectory

from codec._cli.main import main as codec
from tools.tables import DOCS, rewrite

COMMANDS = (
    "simulate logistic:a=1.8 -n 100000 --seed 1 -o map.npy",
    "entropy map.npy --extrapolate --plot entropy.png",
)


def main() -> None:
    session = io.StringIO()
    with TemporaryDirectory() as folder, contextlib.chdir(folder):
        with contextlib.redirect_stdout(session), contextlib.redirect_stderr(session):
            for command in COMMANDS:
                print(f"$ codec {command}")
                if codec(command.split()):
                    raise SystemExit(session.getvalue())
        with open("entropy.png", "rb") as plot:
            (DOCS / "guide/entropy.png").write_bytes(plot.read())
    rewrite(DOCS / "guide/entropy.md", "example", f"```console\n{session.getvalue()}```")


if __name__ == "__main__":
    main()
