"""Seeded sequences whose entropy rate or coupling is known, to test estimators against.

Maps discard their first 4,096 steps, and chains start in their stationary distribution.

The true rate of a map is its Lyapunov exponent, the mean over 2,048 orbits; one below 0.0003 nats
is given as 0. The partitions of `Henon` and `Ikeda` are polygons through homoclinic tangencies and
are not proved to be generating, so their symbols' entropy may be slightly lower. An orbit is nudged
by 1e-14 every 4,096 steps, so that rounding cannot close it into a cycle.
"""

from codec.sources._automaton import Rule150
from codec.sources._coupled import CommonDriver, Coupled, CoupledSample, Echo, Parity, Vote
from codec.sources._maps import Henon, Ikeda, Logistic
from codec.sources._markov import Markov
from codec.sources._names import SOURCES, parse
from codec.sources._source import Source

NAMES = tuple(SOURCES)
"""The names that `parse` knows."""

__all__ = [
    "NAMES",
    "CommonDriver",
    "Coupled",
    "CoupledSample",
    "Echo",
    "Henon",
    "Ikeda",
    "Logistic",
    "Markov",
    "Parity",
    "Rule150",
    "Source",
    "Vote",
    "parse",
]
