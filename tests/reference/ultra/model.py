"""Blocks, symbols and the order of work on a byte."""

from collections import defaultdict

from tests.reference.mix.model import with_calls
from tests.reference.range_decoder import Damaged
from tests.reference.ultra import counts, mixer
from tests.reference.ultra.addresses import with_addresses
from tests.reference.ultra.mixer import Mixer, Network, WeightSet, shared
from tests.reference.ultra.past import Past, combine
from tests.reference.ultra.plans import DATA, KINDS, NO_LENGTHS, read_plan, tree_for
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
        self.weight_sets, self.first_counts = defaultdict(WeightSet), defaultdict(lambda: [0, 0])
        self.kinds = ["NUMBERED", "FEW"] if alphabet_size < 256 else ["WIDE"]
        if alphabet_size == 256:
            self.kinds = KINDS[:10]
        self.context_set = DATA["context_sets"][self.kinds[0]]

    def decode_block(self, decoder, count, plan, breaks=()):
        return self.code_block(decoder, [0] * count, plan, breaks)

    def learn_block(self, symbols, plan, breaks=()):
        self.code_block(None, list(symbols), plan, breaks)

    def code_block(self, decoder, symbols, plan, breaks):
        self.decoder, start = decoder, 0
        whole = [(len(symbols), self.kinds[0], 0, NO_LENGTHS)]
        for length, kind, parameter, code_lengths in (
            read_plan(plan, len(symbols)) if plan else whole
        ):
            self.switch(kind, parameter)
            run, origin = slice(start, start + length), self.past.position
            if kind in CONVERSIONS:
                symbols[run] = CONVERSIONS[kind](symbols[run], origin, absolute=True)
            for index in range(start, run.stop):
                if index in breaks:
                    self.past.forget()
                symbols[index] = self.code_symbol(symbols[index], code_lengths)
            if kind in CONVERSIONS:
                symbols[run] = CONVERSIONS[kind](symbols[run], origin, absolute=False)
            start = run.stop
        return symbols

    def switch(self, kind, parameter):
        if kind not in self.kinds:
            raise Damaged("the kind suits another alphabet")
        if DATA["context_sets"][kind]["encoding"] != self.context_set["encoding"]:
            self.past.features.partial = self.past.features.pending = 0
        self.context_set, self.weight_set = DATA["context_sets"][kind], self.weight_sets[kind]
        self.kind_salt = KINDS.index(kind) * 2**27
        self.parameter = self.width if kind == "WIDE" else parameter

    def code_symbol(self, known, code_lengths):
        code = self.code_byte if self.past.offset else self.code_first_byte
        size = (self.alphabet_size - 1) // 256 ** (self.width - 1) + 1
        self.tree, symbol = tree_for(size, self.context_set["text_tree"], code_lengths), 0
        for byte in known.to_bytes(self.width, "big"):
            features = self.past.features
            rank = code(
                self.tree.order.index(byte),
                self.tree.salt + 4 * features.partial + features.pending,
            )
            scan(self.past, self.tree.order[rank], self.context_set, self.parameter)
            symbol = 256 * symbol + self.tree.order[rank]
            self.tree = tree_for(256, False, NO_LENGTHS)
        return min(symbol, self.alphabet_size - 1)

    def decide(self, zero_width, known):
        return self.decoder.bit(zero_width) if self.decoder else int(known)

    def code_first_byte(self, known, salt):
        low, high = 0, self.tree.size
        while node := self.tree.splits.get((low, high)):
            counts = self.first_counts[combine(salt, node) % 2**16]
            width = (2 * counts[0] + 1) * (2**24 - 2) // (2 * sum(counts) + 2)
            bit = self.decide(1 + width, known >= node)
            counts[bit] += 1
            low, high = (node, high) if bit else (low, node)
        return low

    def hashes(self, part, salt):
        return [self.past.features.hash_of(item, salt) for item in self.context_set[part]]

    def code_byte(self, known, salt):
        features, hashes = self.past.features, self.hashes("contexts", salt)
        homes, self.entries = [], []  # One context may take another's entry, so these are copies.
        for hashed in hashes:
            bucket, way = self.counts.find_entry(hashed)
            homes.append((bucket, way))
            self.entries.append(bucket[way])
        varied = [index for index, entry in enumerate(self.entries) if entry.run == counts.VARIED]
        self.network.compute_hidden(self.hashes("embedded", salt + self.kind_salt))
        features.depth, features.misses = 0, 2 * features.misses % 16
        self.now = self.past.position // 16 % 2**16
        low, high, errors = 0, self.tree.size, []
        while node := self.tree.splits.get((low, high)):
            if features.depth % 3 == 0:
                slots, place = {index: self.counts.slot(hashes[index], node) for index in varied}, 1
            features.node = node
            # The last leaf stands for all ranks from its own up.
            ranks = range(low, 256 if high == self.tree.size else high)
            entries = {index: slot[place] for index, slot in slots.items()}
            bit, error = self.code_decision(entries, ranks, known >= node)
            errors.append(error)
            for index, slot in slots.items():
                slot[place] = counts.counted(entries[index], bit, error)
            low, high = (node, high) if bit else (low, node)
            features.depth, place = features.depth + 1, 2 * place + bit
        for hashed, (bucket, way), entry in zip(hashes, homes, self.entries, strict=True):
            bucket[way] = entry.after(low, errors, self.now)
            if entry.run != counts.VARIED == bucket[way].run:
                self.counts.open_slots(hashed, self.tree, entry, low, errors)
        self.network.train_embeddings(self.context_set["rates"]["embedding_rate"])
        return low

    def code_decision(self, entries, ranks, known):
        """The bit, and the error that the whole model made."""
        features, weight_set, rates = self.past.features, self.weight_set, self.context_set["rates"]
        inputs = zeros(mixer.INPUTS)
        present, counters = self.context_inputs(inputs, entries, ranks)
        counters |= self.match_inputs(inputs, ranks)
        inputs[mixer.NETWORK], inputs[mixer.CONSTANT] = (
            self.network.logit(weight_set, features.node),
            1,
        )
        salt = self.kind_salt + self.tree.salt
        selectors, apms = self.hashes("selectors", salt), self.hashes("apms", salt)
        width = self.mixer.width_of_one(weight_set, inputs, present, selectors, apms, features)
        bit = self.decide(2**24 - width, known)
        final_error = self.mixer.learn_curves(bit, rates["apm_rate"])
        if (error := self.mixer.learn_weights(weight_set, bit, rates)) is not None:
            error = shared(F(bit) - squash(inputs[mixer.NETWORK]), error, 0.6)
            self.network.train_readout(weight_set, features.node, error, rates["readout_rate"])
        for key, (counter, claim) in counters.items():
            weight_set.counters[key] = counts.counter_after(counter, bit == claim)
        features.misses |= bit != self.mixer.likely_bit
        return bit, final_error

    def context_inputs(self, inputs, entries, ranks):
        """Returns the contexts that have a node, and the counters read with the bit of each."""
        features, counters = self.past.features, {}
        signs = {
            n: entry.rank >= features.node
            for n, entry in enumerate(self.entries)
            if entry.rank in ranks
        }
        runs = [index for index in signs if 0 < self.entries[index].run < counts.VARIED]
        nodes = {index: counts.node_of_run(self.entries[index].run, signs[index]) for index in runs}
        for index in runs:
            error_level = counts.error_level_of(self.entries[index].error_log, features.depth)
            inputs[mixer.RESIDUALS + index] = error_level * (0.75 if signs[index] else -0.75)
        for index, (node, (errors, variances)) in entries.items():
            inputs[mixer.RESIDUALS + index] = F(errors) / F(2048 + variances) * F(4)
            if node[1]:
                nodes[index] = node
        known, predicting = list(nodes), [index for index in nodes if index in signs]
        fresh, logits = counts.first_counters(nodes.values())
        run_states = {}
        for index, counter, logit in zip(known, fresh, logits, strict=True):
            key = index, counts.state_of(nodes[index], logit, index in runs, features.depth)
            probability, _ = counter = self.weight_set.counters.get(key, counter)
            counters[key] = counter, 1
            if (bit := signs.get(index)) is not None:
                key = (
                    index,
                    counts.run_state_of(self.entries[index], logit, bit, features.depth, self.now),
                )
                unused = probability if bit else 2**22 - 1 - probability, 0
                run_states[key] = self.weight_set.counters.get(key, unused), bit
        visits = F([nodes[index][1] + 1 for index in known])
        inputs[mixer.NODES :][known] = logits * (F(1) + F(2.5) / visits)
        inputs[mixer.STATES :][known] = stretch(
            counts.probabilities_of(c for c, _ in counters.values())
        )
        repeats = stretch(counts.probabilities_of(counter for counter, _ in run_states.values()))
        inputs[mixer.RUNS :][predicting] = repeats * [
            1 if signs[index] else -1 for index in predicting
        ]
        sorts = "".join("1" if n in runs else "2" if n in nodes else "0" for n in range(14))
        features.found = 8 - sorts[:8].count("0")
        features.sorts1, features.sorts2 = int(sorts[1:7], 3), int(sorts[8:], 3)
        return known, counters | run_states

    def match_inputs(self, inputs, ranks):
        """Returns the counters read, likewise."""
        features, counters, hints = self.past.features, {}, ["0"] * 6
        for index in range(6):
            expected = features[f"e{index + 1}"]
            if expected and (rank := self.tree.order.index(expected - 256)) in ranks:
                bit = rank >= features.node
                key = "match", index, features[f"m{index + 1}"], bit, features.depth > 0
                counter = self.weight_set.counters.get(key, ((0xB3 if bit else 0x4D) * 2**14, 0))
                counters[key], probabilities = (counter, 1), counts.probabilities_of([counter])
                inputs[mixer.MATCHES + index] = stretch(probabilities)[0]
                inputs[mixer.MATCHES + 6 + index] = (probabilities[0] - F(0.5)) * F(6)
                hints[index] = "12"[bit]
        features.hints, features.cues = int("".join(hints[:4]), 3), int("".join(hints[4:]), 3)
        return counters
