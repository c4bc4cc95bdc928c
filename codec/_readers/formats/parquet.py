"""Parquet tables. Only the chosen column is read; a column of lists is separate sequences."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from codec._readers.selection import Selection, Values
from codec._readers.variables import Request, Variable, VariableReader
from codec._util.errors import InputError
from codec._util.extras import needs_extra


class ParquetReader(VariableReader):
    name = "parquet"
    what = "a Parquet file"
    noun = "column"
    ordered = True

    def recognises(self, head: bytes, name: str) -> bool:
        return head.startswith(b"PAR1") and not head[4:5].isalnum() and b"\0" in head

    def variables(self, request: Request) -> list[Variable]:
        with needs_extra("parquet", "reading Parquet"):
            import pyarrow.parquet

        file = request.stack.enter_context(pyarrow.parquet.ParquetFile(request.content.file()))
        names, shape = file.schema_arrow.names, (file.metadata.num_rows,)

        def load(at: int, selection: Selection) -> Values:
            table = file.read([names[at]], use_threads=False)  # All the columns of that name.
            namesakes = table.schema.get_all_field_indices(names[at])
            return _values(table.column(namesakes[names[:at].count(names[at])]), selection)

        # pandas stores an index that has no name as a last column of this name.
        return [
            Variable(name, shape, partial(load, at), incidental=name.startswith("__index_level_"))
            for at, name in enumerate(names)
        ]


def _values(column: Any, selection: Selection) -> Values:
    from pyarrow import types

    kind = column.type
    if types.is_struct(kind):
        at = selection.find([field.name for field in kind], kind.num_fields, "field")
        return _values(column.flatten()[at], replace(selection, part=None))
    if types.is_nested(kind) and hasattr(kind, "value_type"):
        selection.notes.note_skipped(column.null_count, "missing list")
        lists = column.drop_null().combine_chunks()
        return selection.of_ragged(_array(lists.flatten()), lists.value_lengths().to_numpy())
    return selection.of(_array(column))


def _array(values: Any) -> Any:
    from pyarrow import ArrowInvalid, types

    kind = values.type
    if types.is_dictionary(kind):
        return _array(values.cast(kind.value_type))
    if types.is_nested(getattr(kind, "storage_type", kind)):
        raise InputError(f"values of the type {kind} cannot be symbols")
    missing = values.is_null().to_numpy(zero_copy_only=False) if values.null_count else None
    if types.is_decimal(kind):
        with suppress(ArrowInvalid):  # Raised where the cast would lose anything.
            return _array(values.cast("int64"))
        exact = [number or 0 for number in values.to_pylist()]
        if all(number == int(number) for number in exact):
            array = np.array(list(map(int, exact)), object)
        else:  # Python gives the nearest float, and Arrow's cast does not.
            array = np.array(list(map(float, exact)))
    else:
        if missing is not None and (types.is_integer(kind) or types.is_boolean(kind)):
            values = values.fill_null(False if types.is_boolean(kind) else 0)  # Or they turn real.
        elif types.is_time(kind):
            values = values.cast("string")
        array = values.to_numpy(zero_copy_only=False)
    return array if missing is None else np.ma.MaskedArray(array, missing)
