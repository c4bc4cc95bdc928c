"""A series of bytes on its way through the model, one step at a time."""

from tests.reference.mix.repeats import Repeats

REFUTED = 49


class Strand:
    """`model` holds the current recipe, spelling, parameter and trust, and the mixer."""

    def __init__(self, model, past):
        self.model, self.past = model, past
        self.unconsulted = False
        self.begin_byte()

    @property
    def takes_shortcut(self):
        return self.hashes is None

    def begin_byte(self):
        self.guess = self.model.trust.guess(self.past, self.model.recipe)
        self.hashes, self.spelt = None, ()
        if not (self.guess and self.guess.trusted):
            self.hash_contexts()

    def hash_contexts(self):
        self.hashes = self.model.mixer.begin_byte(
            self.model.recipe, self.model.spelling, self.past.features
        )

    def consult(self):
        if self.unconsulted:
            self.past.consult_candidates(self.model.recipe)
        self.unconsulted = False

    def step(self, decoder, known):
        """The byte, if this step ends it. Without a decoder, the byte is `known`."""
        byte = self.shortcut(decoder, known) if self.takes_shortcut else self.mix(decoder, known)
        if byte is not None:
            if self.guess:
                self.guess.judge(byte)
            self.past.append(byte, self.model.recipe, self.model.parameter, self.takes_shortcut)
            if "repeats" in self.model.recipe.scanners:
                hints = self.past.matches[len(self.model.recipe.shifts) :][:2]
                Repeats(self.past, self.model.spelling, self.model.parameter).scan(byte, hints)
            self.begin_byte()
            self.unconsulted = not self.takes_shortcut
        return byte

    def shortcut(self, decoder, known):
        if decoder.bit(self.guess.failure_width) if decoder else known == self.guess.byte:
            return self.guess.byte
        self.past.matches[0].rating = REFUTED
        self.past.features["expected"] &= ~0x300
        self.hash_contexts()
        return None

    def mix(self, decoder, known):
        mixer, spelling = self.model.mixer, self.model.spelling
        self.consult()
        mixer.prepare(self.model.recipe, spelling, self.past, self.hashes, self.spelt)
        if decoder:
            self.spelt += (mixer.decode_nibble(decoder),)
        else:
            self.spelt = spelling.nibbles[known][: len(self.spelt) + 1]
            mixer.take_nibble(self.spelt[-1])
        return None if self.spelt in spelling.groups else spelling.bytes.get(self.spelt, 0)
