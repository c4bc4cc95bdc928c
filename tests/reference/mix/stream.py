"""A series of bytes on its way through the model, one step at a time."""

from tests.reference.mix.repeats import Repeats

EXCLUDED = 49


class Stream:
    """`model` holds the current configuration, binarisation, parameter and trust, and the mixer."""

    def __init__(self, model, past):
        self.model, self.past = model, past
        self.lookup_pending = False
        self.begin_byte()

    @property
    def is_bypassed(self):
        return self.hashes is None

    def begin_byte(self):
        self.prediction = self.model.bypass_stats.prediction(self.past, self.model.config)
        self.hashes, self.prefix = None, ()
        if not (self.prediction and self.prediction.is_confident):
            self.hash_contexts()

    def hash_contexts(self):
        self.hashes = self.model.mixer.begin_byte(
            self.model.config, self.model.binarisation, self.past.features
        )

    def look_up_matches(self):
        if self.lookup_pending:
            self.past.look_up_candidates(self.model.config)
        self.lookup_pending = False

    def step(self, decoder, known):
        """The byte, if this step ends it. Without a decoder, the byte is `known`."""
        byte = self.bypass(decoder, known) if self.is_bypassed else self.mix(decoder, known)
        if byte is not None:
            if self.prediction:
                self.prediction.update(byte)
            self.past.append(byte, self.model.config, self.model.parameter, self.is_bypassed)
            if "repeats" in self.model.config.scanners:
                auxiliary = self.past.matches[len(self.model.config.shifts) :][:2]
                Repeats(self.past, self.model.binarisation, self.model.parameter).scan(
                    byte, auxiliary
                )
            self.begin_byte()
            self.lookup_pending = not self.is_bypassed
        return byte

    def bypass(self, decoder, known):
        if decoder.bit(self.prediction.failure_width) if decoder else known == self.prediction.byte:
            return self.prediction.byte
        self.past.matches[0].confidence = EXCLUDED
        self.past.features["expected"] &= ~0x300
        self.hash_contexts()
        return None

    def mix(self, decoder, known):
        mixer, binarisation = self.model.mixer, self.model.binarisation
        self.look_up_matches()
        mixer.prepare(self.model.config, binarisation, self.past, self.hashes, self.prefix)
        if decoder:
            self.prefix += (mixer.decode_nibble(decoder),)
        else:
            self.prefix = binarisation.nibbles[known][: len(self.prefix) + 1]
            mixer.take_nibble(self.prefix[-1])
        return (
            None if self.prefix in binarisation.groups else binarisation.bytes.get(self.prefix, 0)
        )
