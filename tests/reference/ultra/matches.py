"""The four matches that look for copies."""

from tests.reference.ultra.past import U32, combine

BASES = b"ACGTNacgtn"


def scan_matches(past, byte, items):
    features = past.features
    for index, (match, item) in enumerate(zip(past.matches, items, strict=True)):
        expected, step = features[f"e{index + 1}"], -1 if item[0] == "<" else 1
        if item[0] not in "<>":
            follow(match, expected == 256 + byte, step)
            seek_copy(past, match, index, features.hash_of(item, features.partial) // U32)
        elif byte in BASES:
            follow(match, expected % 256 | 32 == byte | 32, step)
            seek_strand(past, match, index, int(item[1:]), step)
        elif byte != 10:
            match.at = 0
        expected = past.history[match.at]
        if step < 0:
            expected ^= 4 if expected & 2 else 21
        rating = sum(match.length > bound for bound in (0, 2, 5, 9, 15, 31, 99))
        features[f"e{index + 1}"] = match.at and 256 + expected
        features[f"m{index + 1}"] = match.at and rating + 8 * min(match.misses.bit_count(), 3)


def follow(match, is_right, step):
    if match.at:
        match.misses = 2 * match.misses + (not is_right)
        match.length = min(match.length + 1, 255) * is_right
        match.at = 0 if (match.misses % 2**16).bit_count() > 8 else match.at + step


def seek_copy(past, match, index, entry):
    candidate, past.candidates[entry] = past.candidates[entry], past.position
    if candidate in (0, match.at) or (match.at and match.length >= 32):
        return
    most = min(32, candidate, past.offset)
    unequal = (n for n in range(most) if past.history[candidate - 1 - n] != past.back(n + 1))
    length = next(unequal, most)
    loyal = match.length + 1 + 8 * (match.misses.bit_count() in (1, 2))
    if length >= max(1, [loyal, loyal, match.length, 1][index] if match.at else 1):
        match.at, match.length, match.misses = candidate, length, 0


def seek_strand(past, match, index, count, step):
    def entry(bases):
        return combine(combine(index, bases // U32), bases % U32)

    candidate = past.candidates[entry(past.strand % 4**count)]
    if step > 0:
        past.candidates[entry(past.strand % 4**count)] = past.position
    elif past.position > count:
        past.candidates[entry(past.opposite // 4 ** (32 - count))] = past.position - count - 1
    if candidate and (not match.at or (match.misses % 256).bit_count() > 1):
        letters = (past.history[candidate - step * distance] for distance in range(1, 37))
        length = 0
        for letter in [letter for letter in letters if letter != 10][:32]:
            base = letter // 2 % 4 ^ (2 if step < 0 else 0)
            if letter not in BASES or base != past.strand // 4**length % 4:
                break
            length += 1
        if length >= count:
            match.at, match.length, match.misses = candidate, length, 0
    if match.at and past.history[match.at] == 10:
        match.at += step
