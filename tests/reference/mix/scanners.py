"""The scanners, which keep the features up to date."""

from tests.reference.mix.config import DATA, ROOTS, U64

U32 = 2**32


def packed(*values, bits=8):
    """The first value in the lowest `bits` bits, and so on."""
    return sum(value % 2**bits << bits * place for place, value in enumerate(values))


def extended(text_hash, byte):
    return (256 * text_hash + byte + 1) * ROOTS[0] % U64 >> 32


def class_of(byte):
    char = bytes([byte])
    return (
        65
        if char.isupper()
        else 97
        if char.islower() or byte >= 128
        else 48
        if char.isdigit()
        else byte
    )


class Scanners:
    def __init__(self, past):
        self.past, self.features = past, past.features
        self.line_start = self.last_line_start = self.opening = self.last_opening = 0
        self.field = self.field_start = self.above = self.quoted = self.differs = 0
        self.field_starts, self.field_texts = [0] * 32, [0] * 32
        self.word_length = self.ending = self.shape = self.sounds = 0
        self.stems, self.local_table = [0, 0, 0], {}
        self.openers, self.depth, self.tag, self.closed, self.in_quotes = [0] * 16, 0, 0, 0, 0
        self.column = self.slope = self.same = self.symbol_bytes = 0
        self.phase = self.operand_bytes = self.opcode = self.modrm = self.prefix = 0

    def scan(self, byte, config, parameter):
        self.parameter = parameter
        self.auxiliary = self.past.matches[len(config.shifts) :][
            :2
        ]  # Kept where further matches are.
        letter = byte or config.zero_as
        if "nesting" in config.scanners:
            self.nesting(byte)
        if "names" in config.scanners:
            self.names(letter)
        if config.kind == "NUMBERED":
            self.words(32 if byte <= parameter else byte | 128)
        elif "words" in config.scanners:
            self.words(letter)
        for name in ("chars", "local", "lines", "fields", "records", "x86", "bases", "symbols"):
            if name in config.scanners:
                getattr(self, name)(letter if name in ("lines", "fields") else byte)

    def push(self, name, value, bits=8):
        self.features[name] = (self.features[name] << bits | value) % U64

    def words(self, byte):
        if byte == 0:
            return
        features, char = self.features, bytes([byte])
        letter = char.isalpha() or byte >= 128
        if letter or char.isdigit():
            features["word"] = extended(features["word"], char.lower()[0])
            self.word_length = min(self.word_length + 1, 255)
            if self.word_length <= 4:
                self.stems[0] = features["word"] % 2**16
        elif features["word"]:
            for older, newer in (("word3", "word2"), ("word2", "word1"), ("word1", "word")):
                features[older] = features[newer]
            features["word"] = self.word_length = 0
            self.stems = [0, *self.stems[:2]]
            self.ending = features["letters"] % 2**16 * ROOTS[0] % U64 >> 56
        if not (letter or char.isdigit() or char.isspace()):
            self.push("marks", byte)
        if not char.isspace():
            self.push("letters", char.lower()[0])
        elif features["letters"] % 256 != 32:
            self.push("letters", 32)
        features["stem"] = self.word_length | packed(*self.stems, bits=16) << 8 | self.ending << 56
        kind = class_of(byte)
        if kind != self.shape % 256:
            self.shape = (256 * self.shape + kind) % U32
        sound = 1 if char.lower() in b"aeiouy" else 2 if letter else 3 if char.isspace() else 0
        self.sounds = (4 * self.sounds + sound) % U32
        features["shape"] = packed(self.shape, self.sounds, bits=32)

    def names(self, byte):
        features, char = self.features, bytes([byte])
        if char.isalnum() or byte >= 128 or char == b"_":
            features["name"] = extended(features["name"], byte)
        else:
            if features["name"]:
                self.push("names", features["name"] % 2**16, 16)
                features["name"] = features["gap"] = 0
                if self.word_length >= 6:
                    self.push("topics", self.stems[0], 16)
            features["gap"] = extended(features["gap"], byte)
        form, line = divmod(features["line_text"], U32)
        if class_of(byte) != self.shape % 256:
            form = extended(form, class_of(byte))
        features["line_text"] = 0 if byte == 10 else packed(extended(line, byte), form, bits=32)
        earlier, digits = divmod(features["number"], 2**16)
        if char.isdigit():
            features["number"] = 2**16 * earlier + (extended(digits, byte) % 2**16 | 1)
        elif digits:
            self.push("number", 0, 16)

    def chars(self, byte):
        features = self.features
        if 0x80 <= byte < 0xC0 and features["owed"]:
            features["owed"] -= 1
        else:
            features["owed"] = sum(byte >= lead for lead in (0xC0, 0xE0, 0xF0))
        earlier, char = divmod(features["chars"], 2**16)
        features["chars"] = earlier * 2**16 + (64 * char + byte) % 2**16
        if not features["owed"]:
            self.push("older_chars", features["chars"] >> 48, 16)
            self.push("chars", 0, 16)

    def local(self, byte):
        features = self.features
        start = features["word"] or features["chars"]
        keys = features["chars"] % 2**16 if features["owed"] else start, features["chars"] % U32 + 1
        states = []
        for match, key in zip(self.auxiliary, keys, strict=True):
            state = 2 + (match.expected == byte) if match.confidence else 1
            self.local_table[match.pointer % 8192] = match.pointer >> 26, state, byte
            match.pointer = key * ROOTS[0] % U64 >> 32
            check, *entry = self.local_table.get(match.pointer % 8192, (0, 0, 0))
            state, match.expected = entry if check == match.pointer >> 26 else (0, 0)
            match.confidence = state and 2 * state - (not features["owed"]) + 8 * min(
                self.word_length, 5
            )
            states.append(state)
        first, second = (match.expected for match in self.auxiliary)
        summary = (states[0] > 0) + 2 * states[0] + 8 * states[1] + 32 * (first == second)
        features["local"] = packed(first, summary)

    def lines(self, byte):
        past = self.past
        if byte == 10:
            self.last_line_start, self.line_start = self.line_start, past.position
            self.last_opening, self.opening = self.opening, 0
        elif not self.opening and byte > 32:
            self.opening = byte
        column = (past.position - self.line_start) % U32
        last_length = (self.line_start - self.last_line_start) % U32
        above = [past.byte_at(self.last_line_start + column + step) for step in (0, 1)]
        self.features["line"] = packed(
            min(column, 255),
            *(above if column < last_length else (0, 0)),
            self.opening,
            self.last_opening,
            max(0, min(last_length + 8 - column, 31)),
            min(column // 4, 31),
        )

    def fields(self, byte):
        features, past = self.features, self.past
        self.quoted ^= byte == 34 and self.parameter != 32
        if byte == 10 or (byte == self.parameter and not self.quoted):
            self.field_texts[self.field % 32] = features["field_text"]
            self.field_starts[self.field % 32] = self.field_start
            if self.field == 0:
                features["field_first"] = features["field_text"]
            self.push("older_fields", features["field3"] % 2**16, 16)
            features["field3"], features["field2"] = features["field2"], features["field1"]
            features["field1"], features["field_text"] = features["field_text"], 0
            self.field = 0 if byte == 10 else self.field + 1
            self.field_start, self.quoted = past.position, 0
            self.above = self.field_starts[self.field % 32]
            features["field_above"] = self.field_texts[self.field % 32]
            self.differs = 2 * self.differs % 256
        else:
            features["field_text"] = extended(features["field_text"], byte)
            self.differs |= past.byte_at(self.above) != byte
            self.above += 1
        length = min((past.position - self.field_start) % U32, 255)
        above = past.byte_at(self.above), past.byte_at(self.above + 1)
        features["field"] = packed(self.field, length, *above, self.differs)

    def nesting(self, byte):
        features, char = self.features, chr(byte)
        previous = chr(features["recent"] >> 8 & 255)
        word = features["word"] or features["word1"]
        opener, closes = None, char in ")]}"
        if char in "([{":
            opener = byte
        elif char in ":=":
            self.push("key", word % 2**16, 16)
        elif char == "<":
            self.tag = 1
        elif self.tag == 1 and previous + char == "</":
            self.tag = 3
        elif self.tag == 1 and (char in ">/" or byte <= 32):
            self.tag, opener = (2, ord("<")) if features["word"] else (0, None)
        if char == ">":
            closes = self.tag == 3 or (self.tag == 2 and previous == "/")
            self.tag = 0
        if opener:
            self.depth, self.closed = (self.depth + 1) % 16, 0
            self.openers[self.depth] = opener + 256 * (word % 2**16)
        elif closes:
            self.depth, self.closed = (self.depth - 1) % 16, self.openers[self.depth] >> 8
        self.in_quotes = 0 if previous + char == "\n\n" else self.in_quotes ^ (char == '"')
        around = packed(self.openers[self.depth - 1] >> 8, self.closed, bits=16)
        state = self.tag + 4 * self.in_quotes
        features["enclosing"] = self.openers[self.depth] | around << 24 | state << 56

    def records(self, byte):
        stride = max(self.parameter, 1)
        self.column = self.column + 1 if self.column + 1 < stride else 0
        self.features["part"] = extended(self.features["part"], byte)
        if not self.column:
            self.push("prior", self.features.pop("part"), bits=32)

        def up(rows, right=0):
            return self.past.byte_at(self.past.position - rows * stride + right)

        around = packed(up(1), up(1, 1), up(1, -1), up(2), up(2, 1), up(3))
        self.features["record"] = self.column | around << 16
        surprise, self.slope = byte - self.slope, 2 * up(1) - up(2)
        self.same = (2 * self.same + (byte == up(1, -1))) % 256
        plane, curve = byte + up(1) - up(1, -1), 3 * up(1) - 3 * up(2) + up(3)
        mean = (up(1) + up(2) + up(3) + up(4)) // 4
        tally = up(1) + up(1, -4)
        extrapolations = self.slope, plane, curve, surprise, mean, self.same, tally
        self.features["extrapolations"] = packed(*extrapolations)

    def x86(self, byte):
        if self.phase <= 1:
            form = bytes.fromhex(DATA["x86_forms"][self.phase * 8 + byte // 32])[byte % 32]
            if form == 32 or (self.phase, byte) == (0, 15):
                self.phase, self.prefix = int(byte == 15), byte
                self.features["instruction"] = packed(128 + self.phase, 0, 0, byte)
                return
            self.opcode, self.phase = byte, 2 if form & 8 else 4
            self.operand_bytes = 2 if (form & 7, self.prefix) == (4, 0x66) else form & 7
        elif self.phase == 2:
            self.modrm, mode, base = byte, byte >> 6, byte & 7
            self.operand_bytes += [4 * (base == 5), 1, 4, 0][mode]
            if self.opcode in (0xF6, 0xF7) and self.prefix != 15 and byte >> 3 & 7 == 0:
                self.operand_bytes += 1 if self.opcode == 0xF6 else 4
            self.phase = 3 if mode < 3 and base == 4 else 4
        elif self.phase == 3:
            self.operand_bytes += 4 * (self.modrm < 64 and byte & 7 == 5)
            self.phase = 4
        else:
            self.operand_bytes -= 1
        if self.phase == 4 and self.operand_bytes == 0:
            self.push("opcodes", packed(self.opcode, self.modrm), 16)
            self.phase = self.opcode = self.modrm = self.prefix = 0
        part = self.phase + 8 * self.operand_bytes
        self.features["instruction"] = packed(part, self.opcode, self.modrm, self.prefix)

    def bases(self, byte):
        frame, bases = divmod(self.features["bases"], 2**62)
        if byte >= 65:
            self.features["bases"] = (4 * bases + (byte >> 1 & 3)) % 2**62 + ((frame + 1) % 3 << 62)

    def symbols(self, byte):
        self.push("symbol", byte if self.symbol_bytes else 256 + byte)
        self.symbol_bytes += 1
        if self.symbol_bytes >= self.parameter:
            symbol = self.features["symbol"]
            self.push("symbols", (symbol ^ symbol >> 16 << 7) % 2**16, 16)
            self.features["symbol"] = self.symbol_bytes = 0
