"""Seeded single edits: the slips that authors, typesetters and scans make in a formula.

Each kind takes a place in a tree, and yields what could stand there instead.
"""

import random
from collections import Counter
from typing import NamedTuple

from oracles.damage.printing import latex, printed
from oracles.damage.trees import (
    BODY,
    Formula,
    Node,
    add,
    mul,
    name,
    negative,
    number,
    parameters,
    with_args,
    with_child,
)

ONE = number(1)
MISREAD_DIGITS = {0: (6,), 1: (7,), 2: (7,), 3: (8, 5), 4: (9,), 5: (6, 3), 6: (5, 8), 9: (4,)}
TWINS = {"sum": "prod", "min": "max", "floor": "ceil"}
TWINS |= {twin: op for op, twin in TWINS.items()} | {"C": "frac"}
WRONG_RELATIONS = {"<": ("<=", ">"), "<=": ("<", ">="), ">": (">=", "<"), ">=": (">", "<=")}


class Place(NamedTuple):
    path: tuple
    node: Node
    parent: Node | None
    # The letters in scope here: those for integers, those for reals, and those with a subscript.
    integers: tuple
    reals: tuple
    families: tuple
    functions: tuple

    def is_in(self, *ops):
        return self.parent is not None and self.parent.op in ops

    def is_exponent(self):
        return self.is_in("pow") and self.path[-1] == 1


class Damage(NamedTuple):
    original: Formula
    damaged: Formula
    kind: str
    description: str


def _is_letter(node):
    return node.op == "name" or (node.op == "call" and not node.args)


def _each(node, change):
    """The node with each argument in turn replaced by the nodes that `change` makes of it."""
    for position, arg in enumerate(node.args):
        yield with_args(node, (*node.args[:position], *change(arg), *node.args[position + 1 :]))


def wrong_sign(place):
    if place.node.op == "add":
        yield from list(_each(place.node, lambda term: [negative(term)]))[1:]


def lost_minus(place):
    # Between two terms, that would be a wrong sign.
    if place.node.op == "neg" and not (place.is_in("add") and place.path[-1]):
        yield place.node.args[0]


def _shifts(node):
    terms = node.args if node.op == "add" else (node,)
    last = terms[-1]
    size = negative(last) if last.op == "neg" else last
    rest, constant = terms, 0
    if size.op == "number":
        rest, constant = terms[:-1], -size.label if last.op == "neg" else size.label
    for shifted in (constant - 1, constant + 1):
        term = number(shifted) if shifted >= 0 else negative(number(-shifted))
        if shifted >= 0 or rest:
            yield add(*rest, term) if shifted else add(*rest)


def limit_off_by_one(place):
    if place.is_in("sum", "prod", "tuples", "pairs") and place.path[-1] < 2:
        yield from _shifts(place.node)


def argument_off_by_one(place):
    is_index = place.is_in("call", "indexed") and place.node in place.integers
    if is_index or place.is_exponent() or place.is_in("C", "fact", "Gamma"):
        yield from _shifts(place.node)


def wrong_digit(place):
    if place.node.op == "number":
        digit = place.node.label
        for other in sorted({digit - 1, digit + 1, *MISREAD_DIGITS.get(digit, ())}):
            if other > 0:
                yield number(other)


def wrong_letter(place):
    node = place.node
    if _is_letter(node) and not place.is_in("indexed"):
        yield from place.integers if node in place.integers else place.reals
    elif node.op == "indexed" and node.label in place.families:
        yield from (node._replace(label=family) for family in place.families)
    elif node.op == "call":
        for head in place.functions:
            if parameters(head) == parameters(node.label):
                yield node._replace(label=head)


def wrong_subscript(place):
    if place.is_in("indexed"):
        if place.node.op == "number":
            yield from _shifts(place.node)
        else:
            yield from place.integers


def one_for_letter(place):
    """A scan confuses 1 with i, j, l and t."""
    thin = [name(letter) for letter in "ijlt"]
    if place.node in thin:
        yield ONE
    elif place.node == ONE:
        yield from (letter for letter in thin if letter in place.integers + place.reals)


def lost_factor(place):
    if place.node.op == "mul":
        yield from _each(place.node, lambda _: [])
    elif place.node.op in {"frac", "slash"}:
        yield place.node.args[0]


def lost_term(place):
    if place.node.op == "add":
        yield from _each(place.node, lambda _: [])


def lost_exponent(place):
    if place.node.op == "pow":
        yield place.node.args[0]


def stray_factor(place):
    """A letter or a 2 is carried over from another line of the working."""
    if place.node.op == "mul":
        for factor in (number(2), *place.integers, *place.reals):
            if factor not in place.node.args:
                first, *rest = place.node.args
                yield (
                    mul(first, factor, *rest) if first.op == "number" else mul(factor, first, *rest)
                )


def transposed(place):
    node = place.node
    if node.op in {"frac", "slash", "C", "call", "Gamma"}:
        for i in range(len(node.args) - 1):
            yield with_args(
                node, (*node.args[:i], node.args[i + 1], node.args[i], *node.args[i + 2 :])
            )
    elif node.op == "add" and len(node.args) == 2 and node.args[1].op == "neg":
        yield add(negative(node.args[1]), negative(node.args[0]))


def lost_brackets(place):
    node = place.node
    for position, inner in enumerate(node.args):
        if inner.op == "add":
            first, *middle, last = inner.args
            if node.op == "mul":
                before, after = node.args[:position], node.args[position + 1 :]
                if first.op != "neg":
                    yield add(mul(*before, first), *middle, mul(last, *after))
            elif node.op == "neg" or (node.op in {"sum", "prod"} and position == 2):
                yield add(with_child(node, position, first), *middle, last)
        if node.op in {"pow", "fact"} and position == 0 and inner.op in {"add", "mul", "neg"}:
            # The power or the ! now falls on the last item alone.
            yield _on_last(inner, lambda last: with_child(node, 0, last))
        elif node.op == "pow" and position == 0 and inner.op in {"frac", "slash"}:
            side = 0 if inner.op == "frac" else 1
            raised = with_child(node, 0, inner.args[side])
            yield with_child(inner._replace(op="frac"), side, raised)


def _on_last(node, change):
    if node.op in {"add", "mul", "neg"}:
        return with_child(node, len(node.args) - 1, _on_last(node.args[-1], change))
    return change(node)


def fallen_exponent(place):
    """The exponent, or the end of it, is set on the line."""
    node = place.node
    if node.op not in {"pow", "E"}:
        return
    position, exponent = len(node.args) - 1, node.args[-1]
    inner = negative(exponent) if exponent.op == "neg" else exponent
    if exponent.op == "add":
        # Inside a product, the fallen term would also cut that product in two.
        if not place.is_in("mul", "neg"):
            yield add(with_child(node, position, add(*exponent.args[:-1])), exponent.args[-1])
    elif inner.op == "mul":
        kept = mul(*inner.args[:-1])
        kept = negative(kept) if exponent.op == "neg" else kept
        yield mul(with_child(node, position, kept), inner.args[-1])
    elif node.op == "pow" and _is_letter(exponent):
        yield mul(*node.args)


def wrong_operator(place):
    node = place.node
    if node.op in TWINS:
        yield node._replace(op=TWINS[node.op])
    elif node.op == "relation":
        yield from (node._replace(label=label) for label in WRONG_RELATIONS[node.label])


def lost_mark(place):
    """A small sign goes missing: a !, a floor, a function's name, an exclusion."""
    node = place.node
    if node.op in {"fact", "floor", "ceil", "ln", "sqrt", "Gamma"} and len(node.args) == 1:
        yield node.args[0]
    elif node.op in {"sum", "prod"} and len(node.args) == 4:
        yield node._replace(args=node.args[:3])


def complemented(place):
    """The chance of working is taken for that of failing, or the reverse."""

    def is_chance(node):
        if node.op == "call":
            return node.label in {"q", "R(t)", "R_i(t)", "F(t)", r"\bar{F}(t)"}
        return node.label in {"p", "u"} or (node.op == "E" and node.args[0].op == "neg")

    node = place.node
    if is_chance(node) and not place.is_in("neg"):
        yield add(ONE, negative(node))
    elif node.op == "add" and node.args[:-1] == (ONE,) and is_chance(negative(node.args[1])):
        yield negative(node.args[1])


KINDS = {
    kind.__name__.replace("_", " "): kind
    for kind in (
        wrong_sign,
        lost_minus,
        limit_off_by_one,
        argument_off_by_one,
        wrong_digit,
        wrong_letter,
        wrong_subscript,
        one_for_letter,
        lost_factor,
        lost_term,
        lost_exponent,
        stray_factor,
        transposed,
        lost_brackets,
        fallen_exponent,
        wrong_operator,
        lost_mark,
        complemented,
    )
}


def _below(place):
    yield place
    node = place.node
    for position, child in enumerate(node.args):
        inner = place._replace(path=(*place.path, position), node=child, parent=node)
        if BODY.get(node.op) == position:
            if node.op == "integral":
                inner = inner._replace(reals=(*inner.reals, name(node.label)))
            elif node.op != "tuples":
                bound = node.label if node.op == "pairs" else [node.label]
                inner = inner._replace(integers=(*inner.integers, *map(name, bound)))
        yield from _below(inner)


def places(formula, head):
    """Every place in the formula (head None) or in one definition."""
    names = getattr(formula.truth_at(formula.cases()[0]), "names", ())
    reals = sorted(key for key in names if "_" not in key)
    # A mean does not depend on time, whatever its measure accepts.
    if name("t") not in formula.nodes():
        reals = [key for key in reals if key != "t"]
    own = parameters(head) if head else []
    integers = sorted({*formula.over, *own} - {"t"})
    heads = list(formula.parts())
    earlier = heads[: heads.index(head)]
    letters = [Node("call", (), key) for key in earlier if not parameters(key)]
    root = Place(
        path=(),
        node=formula.parts()[head],
        parent=None,
        integers=(*map(name, integers), *(x for x in letters if x.label == "m")),
        reals=(*map(name, reals), *(x for x in letters if x.label != "m")),
        families=tuple(sorted({key.split("_")[0] for key in names if "_" in key})),
        functions=tuple(key for key in earlier if parameters(key)),
    )
    return list(_below(root))


def _put(tree, path, node):
    if not path:
        return node
    return with_child(tree, path[0], _put(tree.args[path[0]], path[1:], node))


def possible(formula):
    """For each kind that applies, a list of places, each a list of the edits there."""
    found, intact = {}, printed(formula)
    for head, tree in formula.parts().items():
        for place in places(formula, head):
            for kind, change in KINDS.items():
                here = []
                for node in change(place):
                    damaged = formula.with_part(head, _put(tree, place.path, node))
                    if printed(damaged) != intact:
                        text = f"{latex(place.node)}  ->  {latex(node)}"
                        where = f"in {head}: " if head else ""
                        here.append(Damage(formula, damaged, kind, where + text))
                if here:
                    found.setdefault(kind, []).append(here)
    return found


def damages(formulas, edits, seed):
    """`edits` different edits of each formula, with the kinds kept as level as they allow."""
    rng, used = random.Random(seed), Counter()
    options = [possible(formula) for formula in formulas]
    chosen = [[] for _ in formulas]
    for _ in range(edits):
        for index in rng.sample(range(len(formulas)), len(formulas)):
            left, mine = options[index], chosen[index]
            while left:
                repeats = Counter(damage.kind for damage in mine)
                kind = min(left, key=lambda key: (repeats[key], used[key], rng.random()))
                here = rng.choice(left[kind])
                damage = here.pop(rng.randrange(len(here)))
                left[kind] = [place for place in left[kind] if place]
                if not left[kind]:
                    del left[kind]
                if all(printed(damage.damaged) != printed(other.damaged) for other in mine):
                    mine.append(damage)
                    used[kind] += 1
                    break
    return [damage for mine in chosen for damage in mine]
