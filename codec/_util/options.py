"""How a message names an option. The library speaks of arguments, and the command of its flags."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Speller = Callable[[str, object], str]

_ANY = object()


def option(name: str, value: object = _ANY) -> str:
    """The argument `name` as the user would write it: `max_size=`, or `symbols='bytes'`."""
    if _spellers:
        return _spellers[-1](name, "" if value is _ANY else value)
    return f"{name}=" if value is _ANY else f"{name}={value!r}"


# For the whole process, since messages are made on worker threads too.
_spellers: list[Speller] = []


@contextmanager
def options_spelt_by(speller: Speller) -> Iterator[None]:
    """Lets a front end name options its own way. `speller` gets "" where there is no value."""
    _spellers.append(speller)
    try:
        yield
    finally:
        _spellers.remove(speller)
