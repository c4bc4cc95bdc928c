"""Features of laid-out text: brackets, tags, cells and lines.

A *cell* is a field of a table, or elsewhere what lies between commas, colons and tags. Its *key* is
its column, or the name before it. The *echo* walks through the last cell that had the same key.
"""

import cython
from cython.cimports.codec._models.ultra.parts.layout import (
    BINDER,
    BLANK,
    CAPITAL,
    CLOSER,
    DASH,
    DIGIT,
    NESTING,
    NEWLINE,
    OPENER,
    UTF8,
    Bracket,
    Features,
    Past,
    State,
)
from cython.cimports.libc.stdint import int32_t, uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.hashing import blend, byte_at, follower, push
    from codec._models.ultra.parts.partners import choose_partners, score_rivals


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_brackets(past: cython.pointer[Past], character: uint32_t, kind: uint32_t) -> cython.void:
    seen: cython.pointer[Features] = cython.address(past.features)
    outer: cython.pointer[Bracket]
    if kind == OPENER and character != ord("<"):
        outer = past.brackets + past.bracket_depth % NESTING
        past.bracket_depth += 1
        outer.opener, outer.caller, outer.commas = seen.opener, seen.caller, seen.commas
        seen.opener, seen.caller, seen.commas = character, seen.names[0], 0
    elif kind == CLOSER and character != ord(">") and past.bracket_depth:
        past.bracket_depth -= 1
        outer = past.brackets + past.bracket_depth % NESTING
        seen.closed = seen.caller
        seen.opener, seen.caller, seen.commas = outer.opener, outer.caller, outer.commas
    elif character == ord(","):
        seen.commas += seen.commas < 15


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_tags(past: cython.pointer[Past], character: uint32_t, kind: uint32_t) -> cython.void:
    seen: cython.pointer[Features] = cython.address(past.features)
    if past.last == ord("<"):
        past.closing_tag = character == ord("/")
        if kind <= CAPITAL:
            past.tags[past.tag_depth % NESTING] = seen.tag
            past.tag_depth += 1
            seen.tag = 0
            past.naming_tag = True
    if past.naming_tag and (kind <= DIGIT or kind == DASH or character == ord(":")):
        seen.tag = blend(seen.tag, character)
    else:
        past.naming_tag = False
    if character == ord(">"):
        if (past.closing_tag or past.last == ord("/")) and past.tag_depth:
            past.tag_depth -= 1
            seen.closed = seen.tag
            seen.tag = past.tags[past.tag_depth % NESTING]
        past.closing_tag = False


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def key_note(state: cython.pointer[State], purpose: uint32_t) -> cython.pointer[uint32_t]:
    """Something of the last cell with the present key. Each sequence has its own notes."""
    return follower(state, purpose + 16 * state.past.start, state.past.features.key)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def finish_cell(
    state: cython.pointer[State], character: uint32_t, kind: uint32_t, delimiter: uint32_t
) -> cython.void:
    seen: cython.pointer[Features] = cython.address(state.past.features)
    if seen.cell or delimiter:
        seen.same = (seen.same << 1 | (seen.cell == seen.upper)) & 15
        key_note(state, 8)[0] = seen.upper
        key_note(state, 7)[0] = seen.cell
        push(seen.v, 8, seen.cell)
        if state.recipe.has_partners and (delimiter or kind != BINDER):
            score_rivals(state)
    if delimiter:
        if not seen.key:
            seen.head = seen.cell
        seen.oldkey, seen.key = seen.key, 0 if kind == NEWLINE else seen.key + 1
    elif kind == BINDER:
        seen.oldkey, seen.key = seen.key, blend(seen.cell, seen.caller)
    elif kind == CLOSER:
        seen.oldkey, seen.key = seen.key, blend(seen.tag, seen.closed)
    elif seen.cell:
        seen.key = blend(seen.key, character)
    seen.cell = seen.offset = seen.tokens = 0
    seen.upper = key_note(state, 7)[0]
    seen.upperupper = key_note(state, 8)[0]
    state.past.echo_at = key_note(state, 9)[0]
    key_note(state, 9)[0] = state.position
    seen.agree = 1
    if state.recipe.has_partners:
        choose_partners(state)
    seen.drift = state.past.drift = 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_cells(state: cython.pointer[State], character: uint32_t, kind: uint32_t) -> cython.void:
    seen: cython.pointer[Features] = cython.address(state.past.features)
    delimiter: uint32_t = state.parameter if state.recipe.reading == UTF8 else 0
    ends: cython.bint
    if delimiter:
        ends = character == delimiter and (not seen.quote or delimiter == ord(" "))
    else:
        ends = character == ord(">") or (
            not seen.quote and (character == ord(",") or kind == BINDER)
        )
    if character == ord('"') and state.past.last != ord("\\"):
        seen.quote ^= 1
    elif kind == NEWLINE and (not state.recipe.long_quotes or state.past.last == 10):
        seen.quote = 0
    if ends or kind == NEWLINE:
        finish_cell(state, character, kind, delimiter)
        return
    if seen.cell or kind != BLANK:
        seen.cell = blend(seen.cell, character)
    goes_on: cython.bint = seen.class1 <= CAPITAL if kind <= CAPITAL else kind == seen.class1
    seen.tokens += not (kind <= DIGIT and goes_on and seen.offset)
    seen.offset += seen.offset < 255


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def finish_line(state: cython.pointer[State]) -> cython.void:
    past: cython.pointer[Past] = cython.address(state.past)
    seen: cython.pointer[Features] = cython.address(past.features)
    if seen.column > 30:  # The margin at which text is wrapped sinks slowly, unless far out.
        past.width = max(seen.column + 1, past.width) - 1
    if past.width > seen.column + 20 and seen.column > 50:
        past.width = seen.column + 8
    push(past.line_starts, 3, state.position - past.start)
    if seen.first:
        seen.indented = seen.indent
        past.leads[seen.indent] = blend(seen.lead, seen.names[0])
    seen.edges = seen.first | past.last << 8
    seen.column = seen.first = seen.indent = seen.lead = seen.line = seen.outline = 0
    seen.line4 = seen.line4 + 1 & 3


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
    seen: cython.pointer[Features] = cython.address(state.past.features)
    if kind == NEWLINE:
        finish_line(state)
    else:
        seen.column += seen.column < 255
        if seen.first or kind != BLANK:
            if not seen.first:
                seen.first = character
                find_parent(cython.address(state.past))
            seen.line = blend(seen.line, character)
            if kind > DIGIT or kind != seen.class1:
                seen.outline = blend(seen.outline, character if kind > DIGIT else kind)
        else:
            seen.indent += seen.indent < NESTING - 1
    seen.room = min(max(state.past.width + 2, seen.column) - seen.column, 16)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_echo(past: cython.pointer[Past], byte: uint32_t) -> cython.void:
    """`agree` is 1 while the cell equals its echo, and then tells of the last two bytes."""
    seen: cython.pointer[Features] = cython.address(past.features)
    if seen.agree != 1 or byte != seen.echo:
        seen.agree = 2 | (seen.agree & 1) << 2 | (byte == seen.echo)
    past.echo_at += past.echo_at != 0
    if byte - 48 < 10 and seen.echo - 48 < 10:
        gap: int32_t = byte - seen.echo
        past.drift = min(max(10 * past.drift + gap, -4), 4)
    elif byte != seen.echo:
        past.drift = 4
    seen.drift = past.drift + 8 if past.drift else 0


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
    seen: cython.pointer[Features] = cython.address(state.past.features)
    seen.up = byte_above(state, 1, 0)
    seen.upnext = byte_above(state, 1, 1)
    seen.upup = byte_above(state, 2, 0)
    at: uint32_t = state.past.echo_at
    seen.echo = byte_at(state, at) if 0 < at < state.position else 0
    seen.echonext = byte_at(state, at + 1) if 0 < at < state.position - 1 else 0
