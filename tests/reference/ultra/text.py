"""The features that move with each character."""

from tests.reference.ultra.cell_ranking import choose_best_cells, score_recent_cells
from tests.reference.ultra.past import combine
from tests.reference.ultra.plans import NUMBERS, class_of

LETTERS = ("small", "capital")
ALPHANUMERIC = (*LETTERS, "digit")
FOLLOWED = {
    "o1": "after1",
    "o2": "after2",
    "o3": "after3",
    "word": "afterword",
    "shape5": "aftershape",
}


def scan_character(past, character, delimiter, context_set):
    features = past.features
    for purpose, context in enumerate(FOLLOWED):
        entry = combine(purpose, features[context])
        past.followers[entry] = (past.followers[entry] * 256 + character % 256) % 2**32
    features.extend("o", 24, character)
    features.push("c", 4, character)
    if character != 13:
        kind = class_of(character)
        words(past, character, kind)
        names(features, character, kind)
        brackets(past, character, kind)
        tags(past, character, kind)
        cells(past, character, kind, delimiter, context_set)
        lines(past, character, kind)
        classes(features, character, NUMBERS[kind])
        past.notes.last = character
    for purpose, (context, feature) in enumerate(FOLLOWED.items()):
        features[feature] = past.followers[combine(purpose, features[context])] % 2**16
    features.afterlong = past.followers[combine(1, features.o2)]


def words(past, character, kind):
    features, notes = past.features, past.notes
    flat = 32 if kind in ("blank", "newline") else character + 32 * (kind == "capital")
    is_new = not flat == notes.flat == 32
    notes.flat = flat
    if is_new:
        features.extend("flat", 10, flat)
    if kind in LETTERS:
        if not features.letters:
            features.gap, features.word, notes.capitalised = features.word, 0, kind == "capital"
        features.word, features.letters = (
            combine(features.word, flat),
            min(features.letters + 1, 15),
        )
        if features.letters <= 4:
            notes.stem = features.word
        notes.tail = notes.tail % 256 * 256 + flat % 256
        features.vowels = features.vowels % 1024 * 4 + (2 if flat in list(b"aeiouy") else 3)
        return
    if features.letters:
        past.followers[combine(5, features.w1)] = features.word
        features.successor = past.followers[combine(5, features.word)]
        features.push("w", 3, features.word)
        features.push("ending", 2, features.word if features.letters <= 3 else notes.tail)
        features.stem = notes.stem
        if features.letters > 4:
            features.longword = features.word
        if notes.capitalised and features.clause:
            features.proper = features.word
        features.clause, features.word, features.letters = min(features.clause + 1, 6), 0, 0
    if is_new:
        features.word = combine(features.word, flat)
    if kind in ("stop", "pause"):
        features.clause = 0
    features.vowels = features.vowels % 1024 * 4 + (flat != 32)


def names(features, character, kind):
    if kind in ALPHANUMERIC or character == ord("_"):
        features.name = combine(features.name, character)
    elif features.name:
        features.push("names", 2, features.name)
        features.lead, features.name = features.lead or features.name, 0
    if kind == "digit":
        features.number = combine(features.number, character)
    elif features.number:
        features.push("numbers", 2, features.number)
        features.number = 0


def brackets(past, character, kind):
    features, notes = past.features, past.notes
    if kind == "opener" and character != ord("<"):
        past.brackets[notes.brackets % 32] = features.opener, features.caller, features.commas
        notes.brackets += 1
        features.opener, features.caller, features.commas = character, features.names1, 0
    elif kind == "closer" and character != ord(">") and notes.brackets:
        notes.brackets -= 1
        features.closed = features.caller
        features.opener, features.caller, features.commas = past.brackets[notes.brackets % 32]
    elif character == ord(","):
        features.commas = min(features.commas + 1, 15)


def tags(past, character, kind):
    features, notes = past.features, past.notes
    if notes.last == ord("<"):
        notes.closing = character == ord("/")
        if kind in LETTERS:
            past.tags[notes.tags % 32] = features.tag
            notes.tags, notes.naming, features.tag = notes.tags + 1, True, 0
    notes.naming = notes.naming and (kind in (*ALPHANUMERIC, "dash") or character == ord(":"))
    if notes.naming:
        features.tag = combine(features.tag, character)
    if character == ord(">"):
        if (notes.closing or notes.last == ord("/")) and notes.tags:
            notes.tags -= 1
            features.closed, features.tag = features.tag, past.tags[notes.tags % 32]
        notes.closing = False


def cells(past, character, kind, delimiter, context_set):
    features, notes, table = past.features, past.notes, past.followers

    def note(purpose):
        return combine(purpose + 16 * past.start, features.key)

    if delimiter:
        ends = character == delimiter and (not features.quote or delimiter == 32)
    else:
        ends = character == ord(">") or (character in list(b",:=") and not features.quote)
    if character == ord('"') and notes.last != ord("\\"):
        features.quote = not features.quote
    elif kind == "newline" and (not context_set["long_quotes"] or notes.last == 10):
        features.quote = False
    if not ends and kind != "newline":
        if features.cell or kind != "blank":
            features.cell = combine(features.cell, character)
        goes_on = features.class1 in [
            NUMBERS[name] for name in (LETTERS if kind in LETTERS else [kind])
        ]
        features.tokens += not (kind in ALPHANUMERIC and goes_on and features.offset)
        features.offset = min(features.offset + 1, 255)
        return
    ranks_cells = any("partners" in item for item in context_set["contexts"])
    if features.cell or delimiter:
        features.same = features.same % 8 * 2 + (features.cell == features.upper)
        table[note(8)] = features.upper
        table[note(7)] = features.cell
        features.push("v", 8, features.cell)
        if ranks_cells and (delimiter or kind != "binder"):
            score_recent_cells(past)
    if delimiter:
        features.head = features.head if features.key else features.cell
        features.oldkey, features.key = features.key, 0 if kind == "newline" else features.key + 1
    elif kind == "binder":
        features.oldkey, features.key = features.key, combine(features.cell, features.caller)
    elif kind == "closer":
        features.oldkey, features.key = features.key, combine(features.tag, features.closed)
    elif features.cell:
        features.key = combine(features.key, character)
    features.cell, features.offset, features.agree = 0, 0, 1
    features.tokens = features.drift = past.drift = 0
    features.upper, features.upperupper, notes.echo = table[note(7)], table[note(8)], table[note(9)]
    table[note(9)] = past.position
    if ranks_cells:
        choose_best_cells(past)


def lines(past, character, kind):
    features, notes = past.features, past.notes
    if kind == "newline":
        if features.column > 30:
            notes.width = max(features.column, notes.width - 1)
        if 50 < features.column < notes.width - 20:
            notes.width = features.column + 8
        notes.push("line", 3, past.offset)
        if features.first:
            features.indented, past.leads[features.indent] = (
                features.indent,
                combine(features.lead, features.names1),
            )
        features.edges, features.line4 = features.first | notes.last << 8, (features.line4 + 1) % 4
        features.column = features.first = features.indent = features.lead = features.line = (
            features.outline
        ) = 0
    else:
        features.column = min(features.column + 1, 255)
        if kind == "blank" and not features.first:
            features.indent = min(features.indent + 1, 31)
        else:
            if not features.first:
                features.first = character
                past.leads = {at: lead for at, lead in past.leads.items() if at <= features.indent}
                outer = [at for at, lead in past.leads.items() if at < features.indent and lead]
                features.parent = past.leads[max(outer)] if outer else 0
            features.line = combine(features.line, character)
            if kind not in ALPHANUMERIC:
                features.outline = combine(features.outline, character)
            elif NUMBERS[kind] != features.class1:
                features.outline = combine(features.outline, NUMBERS[kind])
    features.room = min(max(notes.width + 2 - features.column, 0), 16)


def classes(features, character, number):
    if number != features.class1:
        features.shape8 = 16 * features.shape8 + number
    features.class8 = 16 * features.class8 + number
    features.shape5, features.shape3 = features.shape8 % 16**5, features.shape8 % 16**3
    features.class4, features.class2, features.class1 = (
        features.class8 % 16**4,
        features.class8 % 16**2,
        number,
    )
    if number > NUMBERS["newline"]:
        features.mark4 = 256 * features.mark4 + character % 256
        features.mark2, features.mark1 = features.mark4 % 2**16, character
