"""The criteria among the last 32 cells, for which tells most about the next."""

from tests.reference.ultra.past import combine


def scores(past, criterion):
    """Their places in the followers."""
    first = 32 * combine(12 + criterion, past.features.key)
    return range(first, first + 32)


def best_distance(past, criterion):
    points = [past.followers[place] % 2**16 for place in scores(past, criterion)]
    return points.index(max(points))


def score_recent_cells(past):
    features, table, right, wrong = past.features, past.followers, [], []
    for distance, cell in enumerate(past.recent_cells):
        hashed = combine(combine(features.key, distance), cell)
        check, guess = divmod(table[combine(15, hashed)], 2**16)
        right.append(check == hashed % 2**16 and guess == features.cell % 2**16)
        wrong.append(check == hashed % 2**16 and guess != features.cell % 2**16)
        table[combine(15, hashed)] = hashed % 2**16 * 2**16 + features.cell % 2**16
    first_failed = not right[best_distance(past, 0)]
    rewards = (
        [255 * hit for hit in right],
        [255 * (hit and first_failed) for hit in right],
        [255 if hit else 0 if miss else 170 for hit, miss in zip(right, wrong, strict=True)],
    )
    for criterion in range(3):
        for place, reward in zip(scores(past, criterion), rewards[criterion], strict=True):
            table[place] = table[place] % 2**16 * 255 // 256 + reward
    past.recent_cells = [features.cell, *past.recent_cells[:-1]]


def choose_best_cells(past):
    for criterion in range(3):
        distance = best_distance(past, criterion)
        past.features[f"partners{criterion + 1}"] = combine(distance, past.recent_cells[distance])
