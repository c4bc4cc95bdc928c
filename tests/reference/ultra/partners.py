"""The contests among the last 32 cells, for which tells most about the next."""

from tests.reference.ultra.past import blend


def scores(past, contest):
    """Their places in the followers."""
    first = 32 * blend(12 + contest, past.seen.key)
    return range(first, first + 32)


def winner(past, contest):
    points = [past.followers[place] % 2**16 for place in scores(past, contest)]
    return points.index(max(points))


def score_rivals(past):
    seen, table, right, wrong = past.seen, past.followers, [], []
    for rival, cell in enumerate(past.rivals):
        hashed = blend(blend(seen.key, rival), cell)
        check, guess = divmod(table[blend(15, hashed)], 2**16)
        right.append(check == hashed % 2**16 and guess == seen.cell % 2**16)
        wrong.append(check == hashed % 2**16 and guess != seen.cell % 2**16)
        table[blend(15, hashed)] = hashed % 2**16 * 2**16 + seen.cell % 2**16
    first_failed = not right[winner(past, 0)]
    prizes = (
        [255 * hit for hit in right],
        [255 * (hit and first_failed) for hit in right],
        [255 if hit else 0 if miss else 170 for hit, miss in zip(right, wrong, strict=True)],
    )
    for contest in range(3):
        for place, prize in zip(scores(past, contest), prizes[contest], strict=True):
            table[place] = table[place] % 2**16 * 255 // 256 + prize
    past.rivals = [seen.cell, *past.rivals[:-1]]


def choose_partners(past):
    for contest in range(3):
        rival = winner(past, contest)
        past.seen[f"partners{contest + 1}"] = blend(rival, past.rivals[rival])
