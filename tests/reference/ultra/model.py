"""Blocks, symbols and the order of work on a byte."""

from collections import defaultdict

from tests.reference.mix.model import with_calls
from tests.reference.range_decoder import Damaged
from tests.reference.ultra import counts, mixer
from tests.reference.ultra.addresses import with_addresses
from tests.reference.ultra.mixer import Bank, Mixer, Network, shared
from tests.reference.ultra.past import Past, blend
from tests.reference.ultra.plans import DATA, KINDS, UNGRADED, read_plan, tree_for
from tests.reference.ultra.reals import F, squash, stretch, zeros
from tests.reference.ultra.scanner import scan

CONVERSIONS = {"X86": with_calls, "X86_64": with_addresses}


class Ultra:
    def __init__(self, settings, alphabet_size):
        memory, self.alphabet_size = settings["memory"], alphabet_size
        self.width = sum(alphabet_size > bound for bound in (0, 2**8, 2**16))
        unit = min(2 ** (memory.bit_length() - 1), 2**32)
        history, candidates, followers = unit // 32, unit // 64, min(unit // 256, 2**20)
        rows, curves = min(unit // 2**12, 2**15), min(unit // 2**10, 2**20)
        embeddings = min(unit // 2**12, 2**17)
        taken = history + 4 * candidates + 4 * followers + 832 * rows + 64 * curves
        rest = memory - taken - 516 * embeddings
        self.past = Past(history, candidates, followers)
        self.counts = counts.Counts(rest // 208, rest // 208 * 9 // 8 * 2 - 256)
        self.mixer, self.network = Mixer(rows, curves), Network(embeddings)
        self.banks, self.openings = defaultdict(Bank), defaultdict(lambda: [0, 0])
        self.kinds = ["NUMBERED", "FEW"] if alphabet_size < 256 else ["WIDE"]
        if alphabet_size == 256:
            self.kinds = KINDS[:10]
        self.menu = DATA["menus"][self.kinds[0]]

    def decode_block(self, decoder, count, plan, breaks=()):
        return self.code_block(decoder, [0] * count, plan, breaks)

    def learn_block(self, symbols, plan, breaks=()):
        self.code_block(None, list(symbols), plan, breaks)

    def code_block(self, decoder, symbols, plan, breaks):
        self.decoder, start = decoder, 0
        whole = [(len(symbols), self.kinds[0], 0, UNGRADED)]
        for length, kind, parameter, grades in read_plan(plan, len(symbols)) if plan else whole:
            self.switch(kind, parameter)
            passage, origin = slice(start, start + length), self.past.position
            if kind in CONVERSIONS:
                symbols[passage] = CONVERSIONS[kind](symbols[passage], origin, absolute=True)
            for index in range(start, passage.stop):
                if index in breaks:
                    self.past.forget()
                symbols[index] = self.code_symbol(symbols[index], grades)
            if kind in CONVERSIONS:
                symbols[passage] = CONVERSIONS[kind](symbols[passage], origin, absolute=False)
            start = passage.stop
        return symbols

    def switch(self, kind, parameter):
        if kind not in self.kinds:
            raise Damaged("the kind suits another alphabet")
        if DATA["menus"][kind]["reading"] != self.menu["reading"]:
            self.past.seen.partial = self.past.seen.pending = 0
        self.menu, self.bank = DATA["menus"][kind], self.banks[kind]
        self.kind_salt = KINDS.index(kind) * 2**27
        self.parameter = self.width if kind == "WIDE" else parameter

    def code_symbol(self, known, grades):
        code = self.code_byte if self.past.offset else self.code_opening
        size = (self.alphabet_size - 1) // 256 ** (self.width - 1) + 1
        self.tree, symbol = tree_for(size, self.menu["text_tree"], grades), 0
        for byte in known.to_bytes(self.width, "big"):
            seen = self.past.seen
            rank = code(
                self.tree.order.index(byte), self.tree.salt + 4 * seen.partial + seen.pending
            )
            scan(self.past, self.tree.order[rank], self.menu, self.parameter)
            symbol = 256 * symbol + self.tree.order[rank]
            self.tree = tree_for(256, False, UNGRADED)
        return min(symbol, self.alphabet_size - 1)

    def decide(self, zero_width, known):
        return self.decoder.bit(zero_width) if self.decoder else int(known)

    def code_opening(self, known, salt):
        low, high = 0, self.tree.size
        while node := self.tree.splits.get((low, high)):
            tally = self.openings[blend(salt, node) % 2**16]
            width = (2 * tally[0] + 1) * (2**24 - 2) // (2 * sum(tally) + 2)
            bit = self.decide(1 + width, known >= node)
            tally[bit] += 1
            low, high = (node, high) if bit else (low, node)
        return low

    def hashes(self, part, salt):
        return [self.past.seen.hash_of(item, salt) for item in self.menu[part]]

    def code_byte(self, known, salt):
        seen, hashes = self.past.seen, self.hashes("contexts", salt)
        homes, self.heads = [], []  # One context may take another's head, so these are copies.
        for hashed in hashes:
            bucket, way = self.counts.find_head(hashed)
            homes.append((bucket, way))
            self.heads.append(bucket[way])
        mixed = [index for index, head in enumerate(self.heads) if head.run == counts.MIXED]
        self.network.wake(self.hashes("clues", salt + self.kind_salt))
        seen.depth, seen.misses = 0, 2 * seen.misses % 16
        self.now = self.past.position // 16 % 2**16
        low, high, errors = 0, self.tree.size, []
        while node := self.tree.splits.get((low, high)):
            if seen.depth % 3 == 0:
                slots, place = {index: self.counts.slot(hashes[index], node) for index in mixed}, 1
            seen.node = node
            # The last leaf stands for all ranks from its own up.
            ranks = range(low, 256 if high == self.tree.size else high)
            entries = {index: slot[place] for index, slot in slots.items()}
            bit, error = self.code_decision(entries, ranks, known >= node)
            errors.append(error)
            for index, slot in slots.items():
                slot[place] = counts.counted(entries[index], bit, error)
            low, high = (node, high) if bit else (low, node)
            seen.depth, place = seen.depth + 1, 2 * place + bit
        for hashed, (bucket, way), head in zip(hashes, homes, self.heads, strict=True):
            bucket[way] = head.after(low, errors, self.now)
            if head.run != counts.MIXED == bucket[way].run:
                self.counts.open_slots(hashed, self.tree, head, low, errors)
        self.network.train_embeddings(self.menu["rates"]["clue_rate"])
        return low

    def code_decision(self, entries, ranks, known):
        """The bit, and the error that the whole model made."""
        seen, bank, rates = self.past.seen, self.bank, self.menu["rates"]
        inputs = zeros(mixer.INPUTS)
        present, cells = self.context_inputs(inputs, entries, ranks)
        cells |= self.match_inputs(inputs, ranks)
        inputs[mixer.NETWORK], inputs[mixer.CONSTANT] = self.network.logit(bank, seen.node), 1
        salt = self.kind_salt + self.tree.salt
        selectors, stages = self.hashes("selectors", salt), self.hashes("stages", salt)
        width = self.mixer.width_of_one(bank, inputs, present, selectors, stages, seen)
        bit = self.decide(2**24 - width, known)
        final_error = self.mixer.learn_curves(bit, rates["stage_rate"])
        if (error := self.mixer.learn_weights(bank, bit, rates)) is not None:
            error = shared(F(bit) - squash(inputs[mixer.NETWORK]), error, 0.6)
            self.network.train_readout(bank, seen.node, error, rates["readout_rate"])
        for key, (cell, claim) in cells.items():
            bank.cells[key] = counts.cell_after(cell, bit == claim)
        seen.misses |= bit != self.mixer.favourite
        return bit, final_error

    def context_inputs(self, inputs, entries, ranks):
        """Returns the contexts that have a node, and the cells read with the bit of each."""
        seen, cells = self.past.seen, {}
        votes = {
            n: head.rank >= seen.node for n, head in enumerate(self.heads) if head.rank in ranks
        }
        runs = [index for index in votes if 0 < self.heads[index].run < counts.MIXED]
        nodes = {index: counts.node_of_run(self.heads[index].run, votes[index]) for index in runs}
        for index in runs:
            grade = counts.grade_of(self.heads[index].trail, seen.depth)
            inputs[mixer.RESIDUALS + index] = grade * (0.75 if votes[index] else -0.75)
        for index, (node, (errors, variances)) in entries.items():
            inputs[mixer.RESIDUALS + index] = F(errors) / F(2048 + variances) * F(4)
            if node[1]:
                nodes[index] = node
        known, voters = list(nodes), [index for index in nodes if index in votes]
        fresh, logits = counts.first_cells(nodes.values())
        ballots = {}
        for index, cell, logit in zip(known, fresh, logits, strict=True):
            key = index, counts.state_of(nodes[index], logit, index in runs, seen.depth)
            chance, _ = cell = self.bank.cells.get(key, cell)
            cells[key] = cell, 1
            if (bit := votes.get(index)) is not None:
                key = index, counts.ballot_of(self.heads[index], logit, bit, seen.depth, self.now)
                unused = chance if bit else 2**22 - 1 - chance, 0
                ballots[key] = self.bank.cells.get(key, unused), bit
        visits = F([nodes[index][1] + 1 for index in known])
        inputs[mixer.NODES :][known] = logits * (F(1) + F(2.5) / visits)
        inputs[mixer.STATES :][known] = stretch(counts.chances_of(c for c, _ in cells.values()))
        repeats = stretch(counts.chances_of(cell for cell, _ in ballots.values()))
        inputs[mixer.VOTES :][voters] = repeats * [1 if votes[index] else -1 for index in voters]
        sorts = "".join("1" if n in runs else "2" if n in nodes else "0" for n in range(14))
        seen.found = 8 - sorts[:8].count("0")
        seen.sorts1, seen.sorts2 = int(sorts[1:7], 3), int(sorts[8:], 3)
        return known, cells | ballots

    def match_inputs(self, inputs, ranks):
        """Returns the cells read, likewise."""
        seen, cells, hints = self.past.seen, {}, ["0"] * 6
        for index in range(6):
            expected = seen[f"e{index + 1}"]
            if expected and (rank := self.tree.order.index(expected - 256)) in ranks:
                bit = rank >= seen.node
                key = "match", index, seen[f"m{index + 1}"], bit, seen.depth > 0
                cell = self.bank.cells.get(key, ((0xB3 if bit else 0x4D) * 2**14, 0))
                cells[key], chances = (cell, 1), counts.chances_of([cell])
                inputs[mixer.MATCHES + index] = stretch(chances)[0]
                inputs[mixer.MATCHES + 6 + index] = (chances[0] - F(0.5)) * F(6)
                hints[index] = "12"[bit]
        seen.hints, seen.cues = int("".join(hints[:4]), 3), int("".join(hints[4:]), 3)
        return cells
