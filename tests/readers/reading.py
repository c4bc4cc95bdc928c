import io

import codec
from codec._cli.common.messages import flag_for
from codec._util.options import options_spelt_by


def data_file(data, name="", **options):
    data = data.encode() if isinstance(data, str) else data
    return codec.DataFile(io.BytesIO(data), codec.ReadOptions(**options), name=name)


def values_of(reading):
    """One list, or one for each separate sequence."""
    data = reading.data
    if isinstance(data, codec.Sequences):
        return [list(member) for member in data]
    return list(data)


def read_with_account(data, name="", **options):
    """Messages name the command's flags."""
    with options_spelt_by(flag_for), data_file(data, name, **options) as file:
        reading = file.read()
    return values_of(reading), reading.account


def read(data, name="", **options):
    return read_with_account(data, name, **options)[0]
