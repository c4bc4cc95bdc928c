"""The paper's English texts under a pretrained network, for docs/measurements/paper.md."""

import argparse

import codec
from tools import corpora
from tools.measure.paper.english import TEXTS
from tools.measure.paper.findings import number
from tools.measure.paper.lab import Lab
from tools.measure.paper.measurements import BOOK1, text_of
from tools.measure.pretrained.networks import GPT2, converted_file
from tools.tables import DOCS, rewrite, table

LETTERS, BOOK_BYTES = 20_000, 60_000


def code_with_network(name: str, length: int, network: str, digest: str) -> list[float]:
    """The length, and the rates of level 9 and of the network. `digest` names the kept result."""
    text = corpora.read(name) if name == BOOK1 else text_of(name, "letters", None).encode()
    data = text[max(len(text) - length, 0) // 2 :][:length]
    model = codec.Model.load(converted_file(network))
    frames = codec.compress(data, 9), codec.compress(data, prime=model)
    return [len(data), *(8 * len(frame) / len(data) for frame in frames)]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m tools.measure.paper.network", description=__doc__
    )
    parser.add_argument("--whole", action="store_true", help="code all of book1, in ten minutes")
    lengths = {BOOK1: 10**6 if parser.parse_args().whole else BOOK_BYTES}
    lab = Lab(corpora.cache_folder() / "paper" / codec.__version__)
    digest = codec.Model.load(converted_file(GPT2)).digest
    jobs = {}
    for label, (name, _) in TEXTS.items():
        length = lengths.get(name, LETTERS)
        jobs[label] = lab.order(length, code_with_network, name, length, GPT2, digest)
    lab.run(1)
    rows = [
        [label, f"{job.result[0]:,}", TEXTS[label][1], *map(number, job.result[1:])]
        for label, job in jobs.items()
    ]
    text = table(["Text", "Symbols", "The paper's limit", "Level 9", "GPT-2 small"], rows)
    rewrite(DOCS / "measurements/paper.md", "network-english", text)
    print(text)


if __name__ == "__main__":
    main()
