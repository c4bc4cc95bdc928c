"""Features of laid-out text: brackets, tags, cells and lines.

A *cell* is a field of a table, or elsewhere what lies between commas, colons and tags. Its *key* is
its column, or the name before it. The feature `echo` is the byte at the same offset in the last
cell that had the same key.
"""

import cython
from cython.cimports.codec._models.ultra.parts.layout import (
    BINDER,
    BLANK,
    CAPITAL,
    CELL_START,
    CLOSER,
    DASH,
    DIGIT,
    NESTING,
    NEWLINE,
    OPENER,
    PURPOSES,
    UPPER_CELL,
    UPPER_UPPER_CELL,
    UTF8,
    Bracket,
    Features,
    Past,
    State,
)
from cython.cimports.libc.stdint import int32_t, uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.features.cell_ranking import (
        choose_best_cells,
        score_recent_cells,
    )
    from codec._models.ultra.parts.features.hashing import byte_at, combine, follower, push


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_brackets(past: cython.pointer[Past], character: uint32_t, kind: uint32_t) -> cython.void:
    features: cython.pointer[Features] = cython.address(past.features)
    outer: cython.pointer[Bracket]
    if kind == OPENER and character != ord("<"):
        outer = past.brackets + past.bracket_depth % NESTING
        past.bracket_depth += 1
        outer.opener, outer.caller, outer.commas = features.opener, features.caller, features.commas
        features.opener, features.caller, features.commas = character, features.names[0], 0
    elif kind == CLOSER and character != ord(">") and past.bracket_depth:
        past.bracket_depth -= 1
        outer = past.brackets + past.bracket_depth % NESTING
        features.closed = features.caller
        features.opener, features.caller, features.commas = outer.opener, outer.caller, outer.commas
    elif character == ord(","):
        features.commas += features.commas < 15


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_tags(past: cython.pointer[Past], character: uint32_t, kind: uint32_t) -> cython.void:
    features: cython.pointer[Features] = cython.address(past.features)
    if past.last == ord("<"):
        past.closing_tag = character == ord("/")
        if kind <= CAPITAL:
            past.tags[past.tag_depth % NESTING] = features.tag
            past.tag_depth += 1
            features.tag = 0
            past.naming_tag = True
    if past.naming_tag and (kind <= DIGIT or kind == DASH or character == ord(":")):
        features.tag = combine(features.tag, character)
    else:
        past.naming_tag = False
    if character == ord(">"):
        if (past.closing_tag or past.last == ord("/")) and past.tag_depth:
            past.tag_depth -= 1
            features.closed = features.tag
            features.tag = past.tags[past.tag_depth % NESTING]
        past.closing_tag = False


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def key_record(state: cython.pointer[State], purpose: uint32_t) -> cython.pointer[uint32_t]:
    """A follower about the last cell with the present key. Each sequence has its own."""
    return follower(state, purpose + PURPOSES * state.past.start, state.past.features.key)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def finish_cell(
    state: cython.pointer[State], character: uint32_t, kind: uint32_t, delimiter: uint32_t
) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    if features.cell or delimiter:
        features.same = (features.same << 1 | (features.cell == features.upper)) & 15
        key_record(state, UPPER_UPPER_CELL)[0] = features.upper
        key_record(state, UPPER_CELL)[0] = features.cell
        push(features.v, 8, features.cell)
        if state.config.ranks_cells and (delimiter or kind != BINDER):
            score_recent_cells(state)
    if delimiter:
        if not features.key:
            features.head = features.cell
        features.oldkey, features.key = features.key, 0 if kind == NEWLINE else features.key + 1
    elif kind == BINDER:
        features.oldkey, features.key = features.key, combine(features.cell, features.caller)
    elif kind == CLOSER:
        features.oldkey, features.key = features.key, combine(features.tag, features.closed)
    elif features.cell:
        features.key = combine(features.key, character)
    features.cell = features.offset = features.tokens = 0
    features.upper = key_record(state, UPPER_CELL)[0]
    features.upperupper = key_record(state, UPPER_UPPER_CELL)[0]
    state.past.echo_at = key_record(state, CELL_START)[0]
    key_record(state, CELL_START)[0] = state.position
    features.agree = 1
    if state.config.ranks_cells:
        choose_best_cells(state)
    features.drift = state.past.drift = 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_cells(state: cython.pointer[State], character: uint32_t, kind: uint32_t) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    delimiter: uint32_t = state.parameter if state.config.encoding == UTF8 else 0
    ends: cython.bint
    if delimiter:
        ends = character == delimiter and (not features.quote or delimiter == ord(" "))
    else:
        ends = character == ord(">") or (
            not features.quote and (character == ord(",") or kind == BINDER)
        )
    if character == ord('"') and state.past.last != ord("\\"):
        features.quote ^= 1
    elif kind == NEWLINE and (not state.config.long_quotes or state.past.last == 10):
        features.quote = 0
    if ends or kind == NEWLINE:
        finish_cell(state, character, kind, delimiter)
        return
    if features.cell or kind != BLANK:
        features.cell = combine(features.cell, character)
    goes_on: cython.bint = (
        features.class1 <= CAPITAL if kind <= CAPITAL else kind == features.class1
    )
    features.tokens += not (kind <= DIGIT and goes_on and features.offset)
    features.offset += features.offset < 255


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def finish_line(state: cython.pointer[State]) -> cython.void:
    past: cython.pointer[Past] = cython.address(state.past)
    features: cython.pointer[Features] = cython.address(past.features)
    if features.column > 30:  # The margin at which text is wrapped sinks slowly, unless far out.
        past.width = max(features.column + 1, past.width) - 1
    if past.width > features.column + 20 and features.column > 50:
        past.width = features.column + 8
    push(past.line_starts, 3, state.position - past.start)
    if features.first:
        features.indented = features.indent
        past.leads[features.indent] = combine(features.lead, features.names[0])
    features.edges = features.first | past.last << 8
    features.column = features.first = features.indent = features.lead = features.line = (
        features.outline
    ) = 0
    features.line4 = features.line4 + 1 & 3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_parent(past: cython.pointer[Past]) -> cython.void:
    """The nearest line above that is indented less."""
    indent: uint32_t = past.features.indent
    memset(past.leads + indent + 1, 0, 4 * (NESTING - 1 - indent))
    past.features.parent = 0
    while indent and not past.features.parent:
        indent -= 1
        past.features.parent = past.leads[indent]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_lines(state: cython.pointer[State], character: uint32_t, kind: uint32_t) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    if kind == NEWLINE:
        finish_line(state)
    else:
        features.column += features.column < 255
        if features.first or kind != BLANK:
            if not features.first:
                features.first = character
                find_parent(cython.address(state.past))
            features.line = combine(features.line, character)
            if kind > DIGIT or kind != features.class1:
                features.outline = combine(features.outline, character if kind > DIGIT else kind)
        else:
            features.indent += features.indent < NESTING - 1
    features.room = min(max(state.past.width + 2, features.column) - features.column, 16)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_echo(past: cython.pointer[Past], byte: uint32_t) -> cython.void:
    """`agree` is 1 while the cell equals its echo, and then tells of the last two bytes."""
    features: cython.pointer[Features] = cython.address(past.features)
    if features.agree != 1 or byte != features.echo:
        features.agree = 2 | (features.agree & 1) << 2 | (byte == features.echo)
    past.echo_at += past.echo_at != 0
    if byte - 48 < 10 and features.echo - 48 < 10:
        gap: int32_t = byte - features.echo
        past.drift = min(max(10 * past.drift + gap, -4), 4)
    elif byte != features.echo:
        past.drift = 4
    features.drift = past.drift + 8 if past.drift else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def byte_above(state: cython.pointer[State], lines: cython.int, ahead: uint32_t) -> uint32_t:
    starts: cython.pointer[uint32_t] = state.past.line_starts
    at: uint32_t = state.position - state.past.start - starts[0] + starts[lines] + ahead
    return byte_at(state, state.past.start + at) if at < starts[lines - 1] else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def look_above(state: cython.pointer[State]) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    features.up = byte_above(state, 1, 0)
    features.upnext = byte_above(state, 1, 1)
    features.upup = byte_above(state, 2, 0)
    at: uint32_t = state.past.echo_at
    features.echo = byte_at(state, at) if 0 < at < state.position else 0
    features.echonext = byte_at(state, at + 1) if 0 < at < state.position - 1 else 0
