"""Identities, which keep the value of a tree, and mistakes, which are meant to change it."""

from fractions import Fraction

from oracles.soundness.expressions import coefficient, small
from oracles.soundness.trees import (
    ONE,
    exp,
    log,
    names,
    node,
    number,
    places,
    replace_at,
    sqrt,
    symbol,
)


def is_positive(tree, signed):
    """Whether the form of the tree shows it to be positive, given the names of either sign."""
    match tree.kind:
        case "number":
            return tree.args[0] > 0
        case "symbol":
            return tree.args[0] not in signed
        case "exp":
            return True
        case "add" | "multiply" | "divide" | "sqrt":
            return all(is_positive(arg, signed) for arg in tree.args)
        case "power":
            return is_positive(tree.args[0], signed)
    return False


def forms_of_sum(tree, signed):
    a, b = tree.args
    yield b + a if tree.kind == "add" else -(b - a)
    if a.kind == "divide":
        yield node(tree.kind, a.args[0], b * a.args[1]) / a.args[1]
    if b.kind == "divide":
        yield node(tree.kind, a * b.args[1], b.args[0]) / b.args[1]
    if is_positive(a, signed) and a != ONE:
        yield a * node(tree.kind, 1, b / a)
    if tree.kind == "subtract" and b.kind in {"add", "subtract"}:
        yield node("subtract" if b.kind == "add" else "add", a - b.args[0], b.args[1])
    if tree.kind == "subtract" and is_positive(a + b, signed):
        yield (a**2 - b**2) / (a + b)


def forms_of_product(a, b):
    yield b * a
    if b.kind in {"add", "subtract"}:
        yield node(b.kind, a * b.args[0], a * b.args[1])
    if a.kind in {"add", "subtract"}:
        yield node(a.kind, a.args[0] * b, a.args[1] * b)
    if b.kind == "divide":
        yield a * b.args[0] / b.args[1]
    if a.kind == b.kind == "exp":
        yield exp(a.args[0] + b.args[0])


def forms_of_power(base, exponent, signed):
    if is_positive(base, signed):
        yield base ** (exponent + 1) / base
    if exponent.kind != "number" or exponent.args[0] not in range(2, 6):
        return
    n = int(exponent.args[0])
    yield base * base ** (n - 1)
    if base.kind in {"multiply", "divide"}:
        yield node(base.kind, base.args[0] ** n, base.args[1] ** n)
    if base.kind == "exp":
        yield exp(n * base.args[0])
    if base.kind in {"add", "subtract"} and n <= 3:
        a, b = base.args
        if n == 2:
            yield node(base.kind, a**2, 2 * a * b) + b**2
        else:
            yield node(base.kind, node(base.kind, a**3, 3 * a**2 * b) + 3 * a * b**2, b**3)


def equal_forms(rng, tree, signed):
    """Trees with the value of `tree`, which are defined wherever it is."""
    match tree.kind, *tree.args:
        case "add" | "subtract", _, _:
            yield from forms_of_sum(tree, signed)
        case "multiply", a, b:
            yield from forms_of_product(a, b)
        case "power", base, exponent:
            yield from forms_of_power(base, exponent, signed)
        case "divide", top, bottom:
            factor = 1 + symbol(rng.choice(sorted(names(tree)))) ** 2 if names(tree) else 3
            yield top * factor / (bottom * factor)
            yield top * bottom**-1
            if top.kind in {"add", "subtract"}:
                yield node(top.kind, top.args[0] / bottom, top.args[1] / bottom)
        case "exp", inner:
            yield exp(inner / 2) ** 2
            yield 1 / exp(inner.args[0] if inner.kind == "negate" else -inner)
            if inner.kind == "add":
                yield exp(inner.args[0]) * exp(inner.args[1])
        case "log", inner if is_positive(inner, signed):
            yield -log(1 / inner)
            if inner.kind == "power" and is_positive(inner.args[0], signed):
                yield inner.args[1] * log(inner.args[0])
        case "sqrt", inner if is_positive(inner, signed):
            yield inner / sqrt(inner)
            yield inner ** Fraction(1, 2)


def rewritten(rng, tree, signed=(), steps=None):
    for _ in range(steps or rng.randint(1, 4)):
        options = [
            (path, form) for path, part in places(tree) for form in equal_forms(rng, part, signed)
        ]
        if options:
            tree = replace_at(tree, *rng.choice(options))
    return tree


def mistaken_forms(rng, tree, symbols):
    match tree.kind, *tree.args:
        case "number", value:
            yield number(value * rng.choice([2, 10, Fraction(11, 10)]))
        case "symbol", _:
            yield tree ** rng.choice([2, 3])
            yield coefficient(rng) * tree
            yield from (other for other in symbols if other != tree)
        case "add" | "subtract", a, b:
            yield a - b if tree.kind == "add" else a + b
            yield rng.choice([a, b])
        case "multiply", a, b:
            yield a + b
            if b.kind == "add":
                yield a * b.args[0] + b.args[1]
        case "divide", top, bottom:
            yield bottom / top
            if bottom.kind == "add":
                yield top / bottom.args[0] + top / bottom.args[1]
        case "power", base, exponent:
            yield base ** (exponent + 1)
            if base.kind in {"add", "subtract"}:
                yield node(base.kind, base.args[0] ** exponent, base.args[1] ** exponent)
        case "exp", inner:
            yield exp(2 * inner)
            yield 1 + inner
        case "log" | "sqrt", inner if inner.kind == "add":
            yield node(tree.kind, inner.args[0]) + node(tree.kind, inner.args[1])


def mistaken(rng, tree):
    """The tree with one slip. Only a witness can tell that the slip changes the value."""
    symbols = [symbol(name) for name in sorted(names(tree))]
    options = [
        (path, form) for path, part in places(tree) for form in mistaken_forms(rng, part, symbols)
    ]
    return replace_at(tree, *rng.choice(options)) if options else 2 * tree


def perturbed(rng, tree, cancels):
    """The tree with a tiny change to one part, which is taken back if `cancels`."""
    tiny = small(rng, 18, 60)
    path, part = rng.choice(list(places(tree)))
    if rng.random() < 0.5:
        changed = (1 + tiny) * part
        return replace_at(tree, path, changed - tiny * part if cancels else changed)
    changed = tree + tiny * part
    return changed - tiny * rewritten(rng, part, steps=1) if cancels else changed


def side(rng, tree, is_true, signed=()):
    """Another form of the tree, right or wrong."""
    form = rewritten(rng, tree, signed)
    return form if is_true else mistaken(rng, form)
