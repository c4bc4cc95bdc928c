"""The features that move with each character."""

from tests.reference.ultra.partners import choose_partners, score_rivals
from tests.reference.ultra.past import blend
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


def scan_character(past, character, delimiter, menu):
    seen = past.seen
    for purpose, context in enumerate(FOLLOWED):
        entry = blend(purpose, seen[context])
        past.followers[entry] = (past.followers[entry] * 256 + character % 256) % 2**32
    seen.extend("o", 24, character)
    seen.push("c", 4, character)
    if character != 13:
        kind = class_of(character)
        words(past, character, kind)
        names(seen, character, kind)
        brackets(past, character, kind)
        tags(past, character, kind)
        cells(past, character, kind, delimiter, menu)
        lines(past, character, kind)
        classes(seen, character, NUMBERS[kind])
        past.notes.last = character
    for purpose, (context, feature) in enumerate(FOLLOWED.items()):
        seen[feature] = past.followers[blend(purpose, seen[context])] % 2**16
    seen.afterlong = past.followers[blend(1, seen.o2)]


def words(past, character, kind):
    seen, notes = past.seen, past.notes
    flat = 32 if kind in ("blank", "newline") else character + 32 * (kind == "capital")
    is_new = not flat == notes.flat == 32
    notes.flat = flat
    if is_new:
        seen.extend("flat", 10, flat)
    if kind in LETTERS:
        if not seen.letters:
            seen.gap, seen.word, notes.capitalised = seen.word, 0, kind == "capital"
        seen.word, seen.letters = blend(seen.word, flat), min(seen.letters + 1, 15)
        if seen.letters <= 4:
            notes.stem = seen.word
        notes.tail = notes.tail % 256 * 256 + flat % 256
        seen.vowels = seen.vowels % 1024 * 4 + (2 if flat in list(b"aeiouy") else 3)
        return
    if seen.letters:
        past.followers[blend(5, seen.w1)] = seen.word
        seen.successor = past.followers[blend(5, seen.word)]
        seen.push("w", 3, seen.word)
        seen.push("ending", 2, seen.word if seen.letters <= 3 else notes.tail)
        seen.stem = notes.stem
        if seen.letters > 4:
            seen.longword = seen.word
        if notes.capitalised and seen.clause:
            seen.proper = seen.word
        seen.clause, seen.word, seen.letters = min(seen.clause + 1, 6), 0, 0
    if is_new:
        seen.word = blend(seen.word, flat)
    if kind in ("stop", "pause"):
        seen.clause = 0
    seen.vowels = seen.vowels % 1024 * 4 + (flat != 32)


def names(seen, character, kind):
    if kind in ALPHANUMERIC or character == ord("_"):
        seen.name = blend(seen.name, character)
    elif seen.name:
        seen.push("names", 2, seen.name)
        seen.lead, seen.name = seen.lead or seen.name, 0
    if kind == "digit":
        seen.number = blend(seen.number, character)
    elif seen.number:
        seen.push("numbers", 2, seen.number)
        seen.number = 0


def brackets(past, character, kind):
    seen, notes = past.seen, past.notes
    if kind == "opener" and character != ord("<"):
        past.brackets[notes.brackets % 32] = seen.opener, seen.caller, seen.commas
        notes.brackets += 1
        seen.opener, seen.caller, seen.commas = character, seen.names1, 0
    elif kind == "closer" and character != ord(">") and notes.brackets:
        notes.brackets -= 1
        seen.closed = seen.caller
        seen.opener, seen.caller, seen.commas = past.brackets[notes.brackets % 32]
    elif character == ord(","):
        seen.commas = min(seen.commas + 1, 15)


def tags(past, character, kind):
    seen, notes = past.seen, past.notes
    if notes.last == ord("<"):
        notes.closing = character == ord("/")
        if kind in LETTERS:
            past.tags[notes.tags % 32] = seen.tag
            notes.tags, notes.naming, seen.tag = notes.tags + 1, True, 0
    notes.naming = notes.naming and (kind in (*ALPHANUMERIC, "dash") or character == ord(":"))
    if notes.naming:
        seen.tag = blend(seen.tag, character)
    if character == ord(">"):
        if (notes.closing or notes.last == ord("/")) and notes.tags:
            notes.tags -= 1
            seen.closed, seen.tag = seen.tag, past.tags[notes.tags % 32]
        notes.closing = False


def cells(past, character, kind, delimiter, menu):
    seen, notes, table = past.seen, past.notes, past.followers

    def note(purpose):
        return blend(purpose + 16 * past.start, seen.key)

    if delimiter:
        ends = character == delimiter and (not seen.quote or delimiter == 32)
    else:
        ends = character == ord(">") or (character in list(b",:=") and not seen.quote)
    if character == ord('"') and notes.last != ord("\\"):
        seen.quote = not seen.quote
    elif kind == "newline" and (not menu["long_quotes"] or notes.last == 10):
        seen.quote = False
    if not ends and kind != "newline":
        if seen.cell or kind != "blank":
            seen.cell = blend(seen.cell, character)
        goes_on = seen.class1 in [
            NUMBERS[name] for name in (LETTERS if kind in LETTERS else [kind])
        ]
        seen.tokens += not (kind in ALPHANUMERIC and goes_on and seen.offset)
        seen.offset = min(seen.offset + 1, 255)
        return
    has_partners = any("partners" in item for item in menu["contexts"])
    if seen.cell or delimiter:
        seen.same = seen.same % 8 * 2 + (seen.cell == seen.upper)
        table[note(8)] = seen.upper
        table[note(7)] = seen.cell
        seen.push("v", 8, seen.cell)
        if has_partners and (delimiter or kind != "binder"):
            score_rivals(past)
    if delimiter:
        seen.head = seen.head if seen.key else seen.cell
        seen.oldkey, seen.key = seen.key, 0 if kind == "newline" else seen.key + 1
    elif kind == "binder":
        seen.oldkey, seen.key = seen.key, blend(seen.cell, seen.caller)
    elif kind == "closer":
        seen.oldkey, seen.key = seen.key, blend(seen.tag, seen.closed)
    elif seen.cell:
        seen.key = blend(seen.key, character)
    seen.cell, seen.offset, seen.agree = 0, 0, 1
    seen.tokens = seen.drift = past.drift = 0
    seen.upper, seen.upperupper, notes.echo = table[note(7)], table[note(8)], table[note(9)]
    table[note(9)] = past.position
    if has_partners:
        choose_partners(past)


def lines(past, character, kind):
    seen, notes = past.seen, past.notes
    if kind == "newline":
        if seen.column > 30:
            notes.width = max(seen.column, notes.width - 1)
        if 50 < seen.column < notes.width - 20:
            notes.width = seen.column + 8
        notes.push("line", 3, past.offset)
        if seen.first:
            seen.indented, past.leads[seen.indent] = seen.indent, blend(seen.lead, seen.names1)
        seen.edges, seen.line4 = seen.first | notes.last << 8, (seen.line4 + 1) % 4
        seen.column = seen.first = seen.indent = seen.lead = seen.line = seen.outline = 0
    else:
        seen.column = min(seen.column + 1, 255)
        if kind == "blank" and not seen.first:
            seen.indent = min(seen.indent + 1, 31)
        else:
            if not seen.first:
                seen.first = character
                past.leads = {at: lead for at, lead in past.leads.items() if at <= seen.indent}
                outer = [at for at, lead in past.leads.items() if at < seen.indent and lead]
                seen.parent = past.leads[max(outer)] if outer else 0
            seen.line = blend(seen.line, character)
            if kind not in ALPHANUMERIC:
                seen.outline = blend(seen.outline, character)
            elif NUMBERS[kind] != seen.class1:
                seen.outline = blend(seen.outline, NUMBERS[kind])
    seen.room = min(max(notes.width + 2 - seen.column, 0), 16)


def classes(seen, character, number):
    if number != seen.class1:
        seen.shape8 = 16 * seen.shape8 + number
    seen.class8 = 16 * seen.class8 + number
    seen.shape5, seen.shape3 = seen.shape8 % 16**5, seen.shape8 % 16**3
    seen.class4, seen.class2, seen.class1 = seen.class8 % 16**4, seen.class8 % 16**2, number
    if number > NUMBERS["newline"]:
        seen.mark4 = 256 * seen.mark4 + character % 256
        seen.mark2, seen.mark1 = seen.mark4 % 2**16, character
