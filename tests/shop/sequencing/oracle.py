"""Random costs for small problems, and the cost of any order. Nothing here comes from cpplan."""

from fractions import Fraction
from itertools import groupby, pairwise, permutations, product

from tests.product.oracle import nodes

PRICES = [1, 1, 2, 5, 0, Fraction(1, 2), Fraction(13, 10)]


class Costs:
    def __init__(self, chance, names, most_keys=3):
        self.values, self.prices, self.pairs = {}, {}, {}
        for key in ["tool", "side", "jig"][: chance.randint(0, most_keys)]:
            choices = ["p", "q", "r", "s"][: chance.randint(2, 4)] + [None] * chance.randint(0, 2)
            self.values[key] = {name: chance.choice(choices) for name in names}
            self.values[key][names[0]] = "p"
            self.prices[key] = chance.choice(PRICES)
        if not self.prices or chance.random() < 0.3:
            share = chance.choice([0.3, 1])
            pairs = list(permutations(names, 2))
            chosen = [pair for pair in pairs if chance.random() < share] or pairs[:1]
            self.pairs = {pair: chance.choice([*PRICES, *range(20)]) for pair in chosen}

    def attributes(self, name):
        return {key: values[name] or "-" for key, values in self.values.items()}

    def of(self, order):
        cost = sum(self.pairs.get(pair, 0) for pair in pairwise(order))
        for key, values in self.values.items():
            runs = list(groupby(values[name] for name in order if values[name]))
            cost += self.prices[key] * (len(runs) - 1)
        return cost


def part_orders(case):
    """Every order of adding single parts that some process under the conditions follows."""
    found = set()
    for tree in case.processes:
        grown = sorted({node[0] for node in nodes(tree) if len(node[0]) > 1}, key=len)
        if [len(parts) for parts in grown] == list(range(2, len(case.parts) + 1)):
            later = [min(new - old) for old, new in pairwise(grown)]
            starts = permutations(sorted(grown[0])) if grown else [case.parts]
            found |= {(*start, *later) for start in starts}
    return found


def fewest_turns(case, order):
    free = [
        [d for d in case.directions if case.is_free([part], order[:at], d)]
        for at, part in enumerate(order)
    ]
    return min(sum(a != b for a, b in pairwise(chosen)) for chosen in product(*free[1:]))
