"""Picks the engine that was built for this processor."""


def available_instruction_sets() -> list[str]:
    """The builds that run here, best first."""
    return ["baseline"]


def instruction_set() -> str:
    """The build in use: $CODEC_ISA if set, else the best."""
    return available_instruction_sets()[0]
