"""Each contender as a function of a case and a sample, in bits a symbol."""

import warnings
from collections.abc import Callable
from typing import Any

import infomeasure
import numpy as np
import pyinform

import codec
from codec.sources import CoupledSample
from tools.measure.coupling.cases import Case

Contender = Callable[[Case, CoupledSample], float]


def ours(_: Case, sample: CoupledSample) -> float:
    return codec.transfer_entropy(*sample, surrogates=0).value


def pyinform_default(_: Case, sample: CoupledSample) -> float:
    """It has no default history, so it gets the shortest."""
    return float(pyinform.transfer_entropy(*sample[:2], k=1, condition=sample.given))


def pyinform_told(case: Case, sample: CoupledSample) -> float:
    source, target, past = _told(case, sample)
    both = np.unique(past * (source.max() + 1) + source, return_inverse=True)[1]
    return pyinform.conditional_entropy(past, target) - pyinform.conditional_entropy(both, target)


def infomeasure_default(_: Case, sample: CoupledSample) -> float:
    source, target, given = (part if part is None else part.astype(int) for part in sample)
    known = {} if given is None else {"cond": given}
    return float(infomeasure.transfer_entropy(source, target, approach="discrete", base=2, **known))


def infomeasure_told(case: Case, sample: CoupledSample) -> float:
    source, target, past = _told(case, sample)
    with warnings.catch_warnings(action="ignore"):
        return float(infomeasure.cmi(source, target, cond=past, approach="miller_madow", base=2))


def _told(case: Case, sample: CoupledSample) -> tuple[Any, Any, Any]:
    """The source at its true lags as one symbol, the target, and likewise all that is known."""
    lead, length = max(case.lags + case.own_lags + case.given_lags), len(sample.target)

    def joined(*parts: tuple[Any, tuple[int, ...]]) -> Any:
        states = np.zeros(length - lead, int)
        for symbols, lags in parts:
            for lag in lags:
                states = states * (int(symbols.max()) + 1) + symbols[lead - lag : length - lag]
        return states

    past = joined((sample.target, case.own_lags), (sample.given, case.given_lags))
    return joined((sample.source, case.lags)), sample.target[lead:].astype(int), past


CONTENDERS: dict[str, Contender] = {
    "codec": ours,
    "PyInform": pyinform_default,
    "infomeasure": infomeasure_default,
    "PyInform, told": pyinform_told,
    "infomeasure, told": infomeasure_told,
}
