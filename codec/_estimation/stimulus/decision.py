"""The total and the noise entropy of one yes-or-no decision, such as "a spike in this bin?".

Without the stimulus, the decision is predicted from the trial's own past. With it, each moment adds
a drive of its own to the logit. Ten trials say little of one drive, but all the moments together
show how drives are distributed, and the noise entropy needs no more than that (empirical Bayes).
"""

import itertools
from typing import NamedTuple

import numpy as np

from codec._estimation.stimulus.logistic import best_fit

_EDGES = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # Of the windows of the past, in bins.
_FOLDS = 5
_MOST_PARTNERS = 8
_MOST_PAIRS = 1 << 16
_DRIVES = np.linspace(-9, 9, 55)
_ROUNDS = 150
_MOMENTS_A_STRATUM = 120
_MOST_STRATA = 6


class History(NamedTuple):
    """`features[trial, moment]` describe the past, nearest first. `sizes` are places to stop."""

    features: np.ndarray
    sizes: list[int]

    @classmethod
    def of(cls, marks: np.ndarray) -> "History":
        """`marks[trial, moment]` are numbers that describe a symbol. The first is the broadest."""
        moments = np.arange(marks.shape[1])
        sums = np.pad(marks.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
        edges = [edge for edge in _EDGES if edge <= max(len(moments) // 4, 1)]
        usual = marks.mean(axis=(0, 1))
        groups: list[np.ndarray] = []
        for near, far in itertools.pairwise(edges):
            stop, start = np.maximum(moments - near, 0), np.maximum(moments - far, 0)
            # What came before the trial is taken to be average.
            window = sums[:, stop] - sums[:, start] + np.outer(far - near - stop + start, usual)
            group = [window if far <= 2 else window[..., :1] / np.sqrt(far - near)]
            if near:  # A window often counts for less if there has been an event since.
                since = (sums[:, moments, :1] - sums[:, stop, :1]) > 0
                group.append(group[0][..., :1] * since)
            groups.append(np.concatenate(group, axis=2, dtype=np.float32))
        sizes = np.cumsum([0, *(group.shape[2] for group in groups)])
        return cls(np.concatenate(groups, axis=2), sizes.tolist())


def entropies(
    outcomes: np.ndarray, asked: np.ndarray, history: History, hint: np.ndarray, draws: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The total and the noise nats, for each row of `draws`, which weighs the moments.

    `outcomes[trial, moment]` counts where `asked`. `hint` is a number for each moment that may go
    with its drive, and does not depend on its outcomes.
    """
    length = outcomes.shape[1]
    folds = np.arange(length) * min(4 * _FOLDS, length) // length % _FOLDS
    moments = np.nonzero(asked)[1]
    features = np.column_stack([np.ones(len(moments), np.float32), history.features[asked]])
    # Moments are held out, and not trials, or the past could learn to recognise the moment.
    total = best_fit(features, outcomes[asked], folds[moments], [1 + it for it in history.sizes])
    offsets = features[:, 1:] @ _history_weights(outcomes, asked, history, folds)
    offsets -= np.median(offsets)
    # One of the drives must fit a response that ignores the stimulus, or two would share the job.
    yeses = outcomes[asked].sum()
    offsets += np.log((yeses + 0.5) / (len(offsets) - yeses + 0.5)) % (_DRIVES[1] - _DRIVES[0])
    costs, noise = np.zeros((2, length, len(_DRIVES)))
    distinct, places = np.unique(offsets.round(2), return_inverse=True)
    for place, drive in enumerate(_DRIVES):
        yes, no = np.logaddexp(0, [-distinct - drive, distinct + drive])
        nats = np.where(outcomes[asked], yes[places], no[places])
        costs[:, place] = np.bincount(moments, nats, length)
        noise[:, place] = np.bincount(moments, (no + np.exp(-yes) * (yes - no))[places], length)
    seen = np.flatnonzero(asked.any(axis=0))
    strata = _strata(seen, hint, outcomes, asked)
    return (
        draws @ np.bincount(moments, total.nats, length),
        np.sum([_expected(costs[it], noise[it], draws[:, it]) for it in strata], axis=0),
    )


def _history_weights(
    outcomes: np.ndarray, asked: np.ndarray, history: History, folds: np.ndarray
) -> np.ndarray:
    """From pairs of trials that differ at one moment, so that its drive drops out."""
    trials = len(outcomes)
    partners = min(trials - 1, _MOST_PARTNERS)
    differences, moments = [], []
    for shift in range(1, partners + 1):
        others = (np.arange(trials) + shift) % trials
        trial, moment = np.nonzero(asked & outcomes & (asked & ~outcomes)[others])
        trial, moment = (it[:: len(it) * partners // _MOST_PAIRS + 1] for it in (trial, moment))
        differences.append(
            history.features[trial, moment] - history.features[others[trial], moment]
        )
        moments.append(moment)
    rows = np.concatenate(differences)
    first = np.ones(len(rows), bool)
    return best_fit(
        rows, first, folds[np.concatenate(moments)], history.sizes, 1 / partners
    ).weights


def _strata(
    moments: np.ndarray, hint: np.ndarray, outcomes: np.ndarray, asked: np.ndarray
) -> list[np.ndarray]:
    """The moments in groups of like `hint`, if it does tell of the outcomes."""
    shares = (outcomes & asked).sum(axis=0)[moments] / asked.sum(axis=0)[moments]
    hint, count = hint[moments], min(len(moments) // _MOMENTS_A_STRATUM, _MOST_STRATA)
    if (
        count < 2
        or abs(np.cov(hint, shares)[0, 1]) * len(moments) ** 0.5 <= 3 * hint.std() * shares.std()
    ):
        return [moments]
    return np.array_split(moments[np.argsort(hint, kind="stable")], count)


def _expected(costs: np.ndarray, values: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """The sum of `values[moment, drive]`, under the distribution of drives that fits `costs` best.

    EM starts from the best bell curve, which then settles what the data cannot tell apart.
    """
    likelihoods = np.exp(costs.min(axis=1, keepdims=True) - costs) + 1e-200
    spreads = np.array([0.05, 0.25, 0.4, 0.6, 0.8, 1.1, 1.5, 2, 3, 4])[:, None, None]
    bells = np.exp(-(((_DRIVES - _DRIVES[:, None]) / spreads) ** 2) / 2).reshape(-1, len(_DRIVES))
    bells = bells / bells.sum(axis=1, keepdims=True) + 1e-5
    # A nat for each unit of spread breaks the ties, as where no moment has two outcomes.
    prices = np.repeat(spreads, len(_DRIVES))
    priors = bells[(draws @ np.log(likelihoods @ bells.T) - prices).argmax(axis=1)]
    for _ in range(_ROUNDS):
        priors = priors * ((draws / (priors @ likelihoods.T)) @ likelihoods) + 1e-30
    return (draws * (priors @ (likelihoods * values).T) / (priors @ likelihoods.T)).sum(axis=1)
