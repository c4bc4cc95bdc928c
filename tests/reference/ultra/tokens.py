"""Tokens and their sites: the two links, and the number that is expected."""

from string import ascii_letters

from tests.reference.ultra.past import U32, combine

DIGITS = b"0123456789"
LETTERS = ascii_letters.encode() + bytes(range(128, 256))
# A site is eight entries of the followers.
START, TOKEN, SOURCE, HITS, VALUE, STEP, LENGTH, STEADY = range(8)


def sort_of(byte):
    return 2 if byte in DIGITS else int(byte in LETTERS)


def scan_tokens(past, byte, items):
    features, notes = past.features, past.notes
    sort = sort_of(byte)
    if sort != notes.sort:
        for number, link in enumerate(past.links if notes.sort else []):
            link_token(past, number, link.token_site)
        if notes.digits:
            record_number(past, 8 * past.links[0].token_site)
        notes.token = notes.value = notes.digits = 0
        notes.sort, notes.token_start = sort, past.position - 1
        for link in past.links:
            link.token_site = link.site
    notes.token = combine(notes.token, byte)
    if byte in DIGITS:
        notes.value, notes.digits = 10 * notes.value + DIGITS.index(byte), notes.digits + 1
    for number, (link, item) in enumerate(zip(past.links, items, strict=True), 5):
        link.site = features.hash_of(item, past.start) // U32
        follow_link(past, link, features[f"e{number}"] == 256 + byte)
        features[f"e{number}"] = link.at and 256 + past.history[link.at]
        features[f"m{number}"] = link.at and link.length + 8 * link.hits
    expect_digit(past, 8 * (past.links[0].token_site if notes.digits else past.links[0].site))


def link_token(past, number, site):
    table, token, at = past.followers, past.notes.token, 8 * site
    latest = combine(10 + number, token)
    held = table[8 * table[at + SOURCE] + TOKEN] == token
    if not held and table[at + HITS] % 2 == 0:
        table[at + SOURCE] = table[latest] if table[8 * table[latest] + TOKEN] == token else 0
    table[at + HITS] = table[at + HITS] % 2 * 2 + held
    table[at + START], table[at + TOKEN] = past.notes.token_start, token
    table[latest] = site


def follow_link(past, link, is_right):
    table = past.followers
    link.at, link.length = (link.at + 1, min(link.length + 1, 7)) if is_right else (0, 0)
    source = table[8 * link.site + SOURCE]
    if source and not (is_right and 0 < past.notes.sort == sort_of(past.history[link.at])):
        start = table[8 * source + START]
        if start != link.at and past.start <= start < past.position:
            link.at, link.length, link.hits = start, 0, table[8 * link.site + HITS] % 4


def record_number(past, at):
    table, notes = past.followers, past.notes
    step = (notes.value - table[at + VALUE]) % U32
    held = step == table[at + STEP]
    if table[at + STEADY] % 2 == 0:
        table[at + STEP] = step
    table[at + STEADY] = table[at + STEADY] % 4 * 2 + held
    table[at + VALUE], table[at + LENGTH] = notes.value, notes.digits


def expect_digit(past, at):
    features, table, notes = past.features, past.followers, past.notes
    features.count = features.steady = 0
    if 0 < table[at + LENGTH] < 10 and (left := table[at + LENGTH] - notes.digits) >= 0:
        features.steady = table[at + STEADY] % 8
        expected = (table[at + VALUE] + table[at + STEP]) % U32
        if expected // 10**left == notes.value:
            features.count = 1 + expected // 10 ** (left - 1) % 10 if left else 11
