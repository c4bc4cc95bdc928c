"""`codec predict`: the likeliest symbols after a prompt."""

import argparse
from typing import Any

from codec._cli.common.arguments import whole_number
from codec._cli.common.messages import print_json, printable
from codec._cli.language import trained

_SHOWN = 10


def configure(parser: argparse.ArgumentParser) -> None:
    trained.add_model_argument(parser)
    parser.add_argument("--prompt", default="", metavar="TEXT", help="the text so far")
    parser.add_argument(
        "--prefix", default="", metavar="TEXT", help="list only the words that begin so"
    )
    parser.add_argument(
        "--top",
        type=whole_number(1),
        metavar="K",
        help=f"list K symbols (default: {_SHOWN}, or all with --json)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    model = trained.load_model(args.model, args.memlimit)
    cursor = model.cursor(trained.typed_text(model, args.prompt))
    count = args.top or (model.distinct if args.json else _SHOWN)
    prediction = cursor.predict()
    listed = cursor.top(count, prefix=args.prefix) if args.prefix else prediction.top(count)
    shown = dict(listed)
    others = [p for symbol, p in prediction.items() if symbol not in shown]
    if args.json:
        print_json(
            {
                "model": model.spec,
                "symbols": model.symbols,
                "prompt": args.prompt,
                "predictions": [_record(symbol, p) for symbol, p in listed],
                "other": float(sum(others)),
                "unseen": prediction.unseen,
            }
        )
        return 0
    rows = [(p, repr(bytes([s]))[1:] if isinstance(s, int) else repr(s)) for s, p in listed]
    if others:
        rows.append((sum(others), f"({len(others):,} more)"))
    print("probability  symbol")
    for probability, label in [*rows, (prediction.unseen, "(unseen)")]:
        print(f"{probability:11.{'6f' if probability >= 1e-5 else '1e'}}  {printable(label)}")
    return 0


def _record(symbol: Any, probability: float) -> dict[str, Any]:
    return {**trained.symbol_fields("symbol", symbol), "probability": probability}
