"""Cases that between them hold every pair of options, on each input."""

import random
from collections import Counter
from itertools import combinations
from typing import NamedTuple

from samples import LEFT_OUT, LEFT_OUT_OF_KIND, OPTIONS, OTHER_METHOD, RIVALS, values_of, with_companions
from synthetic import KINDS

SEED = 1
# Options in a case, before their companions. More would make fewer cases, but let options hide each other.
SIZE = 6


class Case(NamedTuple):
    kind: str
    options: dict
    # The pairs that no earlier case holds.
    pairs: tuple = ()

    def __str__(self):
        return " ".join([self.kind, *(f"{key}={value}" for key, value in sorted(self.options.items()))])

    @classmethod
    def parse(cls, text):
        kind, *words = text.split()
        return cls(kind, with_companions(dict(word.split("=", 1) for word in words), kind))

    def only(self, keys):
        """These options, and the values that their companions have here."""
        needed = with_companions({key: self.options[key] for key in keys}, self.kind)
        return Case(self.kind, {key: self.options.get(key, value) for key, value in needed.items()})


def tried_options(kind):
    return [
        key for key in OPTIONS if key not in LEFT_OUT and (key, kind) not in LEFT_OUT_OF_KIND and values_of(key, kind)
    ]


def are_rivals(one, other):
    return any({one, other} <= rivals for rivals in RIVALS)


def keeps_the_method(key, kind):
    return all(OTHER_METHOD.isdisjoint(with_companions({key: value}, kind)) for value in values_of(key, kind))


def cases_of(kind):
    """Options that keep the usual design flood meet among themselves, so that no other method hides them."""
    keys = tried_options(kind)
    usual = {key for key in keys if keeps_the_method(key, kind)}
    yield from covering(kind, {key: usual - {key} for key in keys if key in usual})
    yield from covering(kind, {key: set(keys) - (usual if key in usual else {key}) for key in keys})


def covering(kind, partners):
    """Greedily: each case starts from a pair still open, and adds the options that close the most others."""
    rng = random.Random(f"{SEED} {kind}")
    keys = list(partners)
    uses = Counter()
    while any(partners.values()):
        rng.shuffle(keys)
        first = max(keys, key=lambda key: len(partners[key]))
        chosen = [first, next(key for key in keys if key in partners[first])]
        while len(chosen) < SIZE and not are_rivals(*chosen[:2]):
            free = [key for key in keys if key not in chosen and not any(are_rivals(key, other) for other in chosen)]
            best = max(free, key=lambda key: len(partners[key].intersection(chosen)))
            if partners[best].isdisjoint(chosen):
                break
            chosen.append(best)
        pairs = tuple((one, other) for one, other in combinations(chosen, 2) if other in partners[one])
        for key in chosen:
            partners[key] -= set(chosen)
        options = {key: min(values_of(key, kind), key=lambda value, key=key: uses[key, value]) for key in chosen}
        uses.update(options.items())
        yield Case(kind, with_companions(options, kind), pairs)


def all_cases():
    return [case for kind in KINDS for case in cases_of(kind)]


def sample(cases, count):
    """So many of each input that is among the cases."""
    rng = random.Random(SEED)
    kinds = [kind for kind in KINDS if any(case.kind == kind for case in cases)]
    return [case for kind in kinds for case in rng.sample([case for case in cases if case.kind == kind], count)]


def shuffled(cases):
    """In a seeded random order, so that a run which is cut short has tried a fair share of them."""
    return random.Random(SEED).sample(cases, len(cases))


def regrouped(case, is_refused):
    """A refused case tests none of its pairs. They go into smaller cases that are answered, or are refused alone."""
    answered = []
    refused = []
    for pair in map(set, case.pairs):
        if any(pair <= keys for keys in answered):
            continue
        if is_refused(case.only(sorted(pair))):
            refused.append(pair)
            continue
        for keys in answered:
            if not is_refused(case.only(sorted(keys | pair))):
                keys.update(pair)
                break
        else:
            answered.append(pair)
    return [case.only(sorted(keys)) for keys in answered + refused]
