"""Predicts each literal or match with the matcher, and corrects that."""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.libc.stdint import uint32_t

if not cython.compiled:
    from codec._containers.deflate.corrections import (
        CALM,
        DISTANCE,
        LITERAL,
        LONGER,
        MISS,
        OTHER_LENGTH,
        RANK,
        SHORTER,
        SHORTFALL,
        Corrections,
    )
    from codec._containers.deflate.matcher import MOST_STEPS, Matcher

CALM_AFTER = cython.declare(cython.int, 256)  # Right predictions in a row.
EQUAL = cython.declare(cython.int, 0)  # How a match compares in length with the one that was found.
ABOVE = cython.declare(cython.int, 1)
BELOW = cython.declare(cython.int, 2)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def length_class(length: cython.int) -> cython.int:
    """0 for no match, and up to 15."""
    return max(length - 2, 0) if length < 12 else 6 + bit_length(length)


@cython.final
@cython.cclass
class TokenCoder:
    matcher: Matcher
    corrections: Corrections
    position: cython.int
    deferred: uint32_t  # The match at `position`, if the last step found it by looking ahead.
    streak: cython.int  # Right predictions since the last miss.
    after_match: cython.bint
    misses: cython.Py_ssize_t

    def __init__(self, matcher: Matcher, corrections: Corrections, position: cython.int) -> None:
        self.matcher, self.corrections, self.position = matcher, corrections, position
        self.streak = CALM_AFTER

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, token: uint32_t) -> uint32_t:
        """The token at `position`, which is before the end of the text, and moves past it."""
        found: uint32_t = self.deferred or self.matcher.search(
            self.position, 2, self.matcher.parameters.chain
        )
        length: cython.int = found >> 16
        ahead: uint32_t = self.matcher.look_ahead(self.position, found)
        predicted: uint32_t = 0 if ahead else found
        gain: cython.int = min((ahead >> 16) - length, 3) if ahead else 0
        far: cython.int = bit_length(found & 0xFFFF | 1) >> 1 if length < 6 and not ahead else 0
        situation: cython.int = 16 * (min(far, 7) if not ahead else 8 + gain) + length_class(length)
        situation = 4 * situation + 2 * (self.deferred != 0) + self.after_match
        context: cython.int = (
            MISS + 4 * situation + (self.streak > 0) + (self.streak > 3) + (self.streak > 31)
        )
        if self.corrections.flag(
            CALM if self.streak == CALM_AFTER else context, token != predicted
        ):
            self.misses += 1
            self.streak = 0
            if predicted and self.corrections.flag(LITERAL + situation, not token):
                token = 0
            else:
                token = self.code_match(token, length, situation)
        else:
            self.streak = min(self.streak + 1, CALM_AFTER)
            token = predicted
        self.deferred, self.after_match = 0 if token else ahead, token != 0
        self.matcher.passed(self.position, token >> 16)
        self.position += max(token >> 16, 1)
        return token

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code_match(self, token: uint32_t, found: cython.int, situation: cython.int) -> uint32_t:
        """A match that was not predicted, where the matcher has `found` one of that length or 0."""
        length: cython.int = token >> 16
        distance: cython.int = token & 0xFFFF
        relation: cython.int = ABOVE
        if found and not self.corrections.flag(OTHER_LENGTH + situation, length != found):
            relation = EQUAL
        elif found > 3 and not self.corrections.flag(LONGER + situation, length > found):
            relation = BELOW
        least: cython.int = max(found + (relation == ABOVE), 3)
        if relation == BELOW:
            least = (
                found
                - 1
                - self.corrections.number(
                    SHORTER + length_class(found), found - 1 - length, found - 4
                )
            )
        rank: cython.int = 0
        if not self.corrections.coder.decoding:
            rank = self.matcher.walk(self.position, least, 0, distance)
        rank = self.corrections.number(RANK + 8 * relation + min(least - 3, 7), rank, MOST_STEPS)
        if not rank:
            distance = 1 + self.corrections.number(DISTANCE, distance - 1, (1 << 15) - 1)
        elif self.corrections.coder.decoding:
            distance = self.matcher.walk(self.position, least, rank, 0)
        most: cython.int = 0
        if 0 < distance <= self.position:
            most = self.matcher.common_length(self.position, self.position - distance)
        if most < least:
            self.corrections.invalid = True
            return 0
        if relation == ABOVE and most > least:
            least = most - self.corrections.number(
                SHORTFALL + (found != 0), most - length, most - least
            )
        return least << 16 | distance
