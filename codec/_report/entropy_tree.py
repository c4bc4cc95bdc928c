"""What `codec entropy --tree` says of a recording: its context tree, and what `ensemble` used."""

from collections.abc import Iterator

from codec._estimation.study import Study


def uses_in_words(study: Study) -> Iterator[str]:
    for finding in study.findings:
        if finding.uses:
            unit = finding.figures["unit"]
            yield f"ensemble used these, each saving so many {unit} a symbol beyond those above it:"
            yield from (f"  {saving:.4f}  {what}" for what, saving in finding.uses)
        elif finding.uses is not None:
            yield "ensemble found nothing to use but the symbols' frequencies."
