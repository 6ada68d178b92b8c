"""Expression trees, which stay as they were built."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Tree:
    kind: str
    args: tuple = ()

    def __add__(self, other):
        return node("add", self, other)

    def __radd__(self, other):
        return node("add", other, self)

    def __sub__(self, other):
        return node("subtract", self, other)

    def __rsub__(self, other):
        return node("subtract", other, self)

    def __mul__(self, other):
        return times(self, other)

    def __rmul__(self, other):
        return times(other, self)

    def __truediv__(self, other):
        return self if as_tree(other) == ONE else node("divide", self, other)

    def __rtruediv__(self, other):
        return as_tree(other) / self

    def __pow__(self, other):
        return self if as_tree(other) == ONE else node("power", self, other)

    def __neg__(self):
        return node("negate", self)


def number(value):
    value = Fraction(value)
    return Tree("number", (value,)) if value >= 0 else -number(-value)


def as_tree(value):
    return number(value) if isinstance(value, int | Fraction) else value


def node(kind, *args):
    return Tree(kind, tuple(map(as_tree, args)))


def symbol(name):
    return Tree("symbol", (name,))


ZERO, ONE = number(0), number(1)
INFINITY = Tree("infinity")
TIME = symbol("t")


def times(left, right):
    left, right = as_tree(left), as_tree(right)
    if ONE in (left, right):
        return right if left == ONE else left
    return node("multiply", left, right)


def exp(argument):
    return node("exp", argument)


def log(argument):
    return node("log", argument)


def sqrt(argument):
    return node("sqrt", argument)


def absolute(argument):
    return node("abs", argument)


def named(label, meaning):
    """Is printed as `label`, and has the value of `meaning`."""
    return node("named", label, meaning)


def relation(*sides_and_signs):
    """A chain such as `relation(0, "<", x, "<=", 1)`."""
    return node("relation", *sides_and_signs)


def equation(first, *others):
    return relation(first, *(item for side in others for item in ("=", side)))


def links(chain):
    """Each (left, sign, right) of a chain."""
    return list(zip(chain.args[::2], chain.args[1::2], chain.args[2::2], strict=False))


def cases(*branches):
    """Takes pairs (value, condition), where a condition of None means "otherwise"."""
    return node("cases", *(item for branch in branches for item in branch))


def integral(body, variable, lower, upper, scale=1):
    """`scale` is not printed: it tells the quadrature where an infinite range has its mass."""
    return node("integral", body, variable, lower, upper, scale)


def summation(body, index, lower, upper):
    return node("sum", body, index, lower, upper)


def total(terms):
    first, *others = terms
    return sum(others, first)


def product(factors):
    result = ONE
    for factor in factors:
        result = result * factor
    return result


def combination(weighted_terms):
    """The sum over pairs (number, tree), with a minus sign for each negative number."""
    (weight, term), *others = weighted_terms
    result = weight * term if weight > 0 else -(-weight * term)
    for weight, term in others:
        result = result + weight * term if weight > 0 else result - -weight * term
    return result


def children(tree):
    return [arg for arg in tree.args if isinstance(arg, Tree)]


def descendants(tree):
    yield tree
    for child in children(tree):
        yield from descendants(child)


def names(tree):
    """The names of the free symbols."""
    if tree.kind == "symbol":
        return {tree.args[0]}
    found = set().union(*map(names, children(tree)))
    return found - names(tree.args[1]) if tree.kind in {"integral", "sum"} else found


def substitute(tree, old, new):
    if tree == old:
        return as_tree(new)
    args = (substitute(arg, old, new) if isinstance(arg, Tree) else arg for arg in tree.args)
    return Tree(tree.kind, tuple(args))


def places(tree, path=()):
    """Pairs (path, part) that may be edited: none in an exponent, a name or a condition."""
    yield path, tree
    if tree.kind in {"named", "cases", "integral", "sum", "binomial", "gamma"}:
        return
    for position, arg in enumerate(tree.args[:1] if tree.kind == "power" else tree.args):
        if isinstance(arg, Tree):
            yield from places(arg, (*path, position))


def replace_at(tree, path, new):
    if not path:
        return new
    args = list(tree.args)
    args[path[0]] = replace_at(args[path[0]], path[1:], new)
    return Tree(tree.kind, tuple(args))
