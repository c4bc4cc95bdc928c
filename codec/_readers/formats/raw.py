"""Samples with no header at all. Nothing gives them away, so they are read only by `dtype`."""

import numpy as np

from codec._readers.options import plural
from codec._readers.variables import Request, Variable, VariableReader
from codec._util.errors import InputError


class RawReader(VariableReader):
    name = "raw"
    what = "a file of raw samples"

    def recognises(self, head: bytes, name: str) -> bool:
        return False

    def variables(self, request: Request) -> list[Variable]:
        data, dtype = b"".join(request.content.chunks()), request.options.dtype
        if spare := len(data) % dtype.itemsize:
            raise InputError(
                f"its {len(data):,} bytes are no whole number of samples of {dtype.itemsize} "
                f"bytes, with {plural(spare, 'byte')} to spare; is it cut short?"
            )
        array = np.frombuffer(data, dtype)
        return [Variable("", array.shape, lambda selection: selection.of(array, time=0))]
