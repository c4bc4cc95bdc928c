"""Tigramite's PCMCI with its linear test."""

import numpy as np

from tools.measure.questions.networks import LONGEST_LAG, Links


def pcmci(values: np.ndarray) -> Links:
    """It is told the longest lag. Bonferroni's bound gives it codec's 5% for a whole network."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    count = values.shape[1]
    found = PCMCI(DataFrame(values * 1.0), ParCorr()).run_pcmci(tau_min=1, tau_max=LONGEST_LAG)
    chances, strengths = (found[key][..., 1:] for key in ("p_matrix", "val_matrix"))
    linked = chances.min(axis=2) < 0.05 / (count * (count - 1) * LONGEST_LAG)
    return {
        (source, target): int(np.abs(strengths[source, target]).argmax()) + 1
        for source, target in np.argwhere(linked).tolist()
        if source != target
    }
