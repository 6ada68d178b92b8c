"""Formulas as small trees, for the study of damaged formulas. Shares no code with symrel.

Trees are spelt in Python's syntax, and never run:

    a / b, a // b                a built-up fraction, and one with a slash
    E(x), exp(x)                 e^{x}, and \\exp(x)
    C(a, b), fact(a), lam[i]     a binomial, a factorial, and \\lambda_i
    sum(i, low, high, body)      also prod; a fifth argument is a value that i leaves out
    tuples(i, low, high, body, j)   the sum over low <= i_1 < ... < i_j <= high
    pairs(i, j, low, high, body)    the sum over low <= i < j <= high
    among(i, a, b, body)         the sum over i in {a, b}
    integral(x, low, high, body), diff(t, body), cases(value, condition, ..., otherwise)
    N(j, k, n), R(i, t), q()     what `define` calls N(j;k,n), R_i(t) and q
"""

import ast
import itertools
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

FUNCTIONS = {"E", "exp", "ln", "sqrt", "Gamma", "C", "fact", "floor", "ceil", "min", "max", "cases"}
# Which argument of each binding operator is its body.
BODY = {"sum": 2, "prod": 2, "tuples": 2, "pairs": 2, "among": 2, "integral": 2}
OPERATORS = {ast.Div: "frac", ast.FloorDiv: "slash", ast.Pow: "pow"}
RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "="}


class Node(NamedTuple):
    op: str
    args: tuple = ()
    label: object = None


def number(value):
    return Node("number", label=value)


def name(text):
    return Node("name", label=text)


def negative(node):
    return node.args[0] if node.op == "neg" else Node("neg", (node,))


def _flat(op, nodes, empty):
    parts = tuple(part for node in nodes for part in (node.args if node.op == op else [node]))
    return Node(op, parts) if len(parts) > 1 else parts[0] if parts else number(empty)


def add(*terms):
    return _flat("add", terms, 0)


def mul(*factors):
    if factors and factors[0].op == "neg":
        return negative(mul(factors[0].args[0], *factors[1:]))
    return _flat("mul", factors, 1)


def with_args(node, args):
    if node.op == "neg":
        return negative(*args)
    join = {"add": add, "mul": mul}.get(node.op)
    return join(*args) if join else node._replace(args=tuple(args))


def with_child(node, position, child):
    return with_args(node, (*node.args[:position], child, *node.args[position + 1 :]))


def walk(node):
    yield node
    for child in node.args:
        yield from walk(child)


def split_head(head):
    """'R_i(t)' gives the stem 'R', the subscript 'i' and the arguments 't'."""
    return re.fullmatch(r"(.*?)(?:_([a-z]))?(?:\((.*)\))?", head).groups("")


def parameters(head):
    return re.findall("[a-z]", "".join(split_head(head)[1:]))


def parse(text, heads=()):
    defined = {re.sub("[^A-Za-z]", "", split_head(head)[0]): head for head in heads}

    def word(source):
        return "lambda" if source.id == "lam" else source.id

    def read(source):
        match source:
            case ast.Constant(value):
                return number(value)
            case ast.Name("oo"):
                return Node("infinity")
            case ast.Name():
                return name(word(source))
            case ast.Subscript(base, index):
                return Node("indexed", (read(index),), word(base))
            case ast.UnaryOp(ast.USub(), operand):
                return negative(read(operand))
            case ast.BinOp(left, ast.Add(), right):
                return add(read(left), read(right))
            case ast.BinOp(left, ast.Sub(), right):
                return add(read(left), negative(read(right)))
            case ast.BinOp(left, ast.Mult(), right):
                return mul(read(left), read(right))
            case ast.BinOp(left, op, right):
                return Node(OPERATORS[type(op)], (read(left), read(right)))
            case ast.Compare(left, [op], [right]):
                return Node("relation", (read(left), read(right)), RELATIONS[type(op)])
            case ast.Call(ast.Name(op), args) if op in defined:
                return Node("call", tuple(map(read, args)), defined[op])
            case ast.Call(ast.Name(op), args) if op in FUNCTIONS:
                return Node(op, tuple(map(read, args)))
            case ast.Call(ast.Name("pairs"), [first, second, *args]):
                return Node("pairs", tuple(map(read, args)), (word(first), word(second)))
            case ast.Call(ast.Name(op), [variable, *args]) if op in BODY or op == "diff":
                return Node(op, tuple(map(read, args)), word(variable))
        raise ValueError(f"not a formula: {ast.unparse(source)}")

    return read(ast.parse(f"({text})", mode="eval").body)


@dataclass(frozen=True)
class Formula:
    title: str
    tree: Node
    truth: object
    over: dict = field(default_factory=dict)
    define: dict = field(default_factory=dict)

    def cases(self):
        cases = [{}]
        for key, values in self.over.items():
            cases = [
                {**case, key: value}
                for case in cases
                for value in (_by_name(values, case) if callable(values) else values)
            ]
        return cases

    def truth_at(self, case):
        return self.truth(**case) if self.over else self.truth

    def parts(self):
        """The definitions by their heads, and then the formula itself under None."""
        return {**self.define, None: self.tree}

    def with_part(self, head, tree):
        if head is None:
            return replace(self, tree=tree)
        return replace(self, define={**self.define, head: tree})

    def nodes(self):
        return itertools.chain.from_iterable(map(walk, self.parts().values()))


def _by_name(function, case):
    code = function.__code__
    return function(*(case[key] for key in code.co_varnames[: code.co_argcount]))


def formula(title, text, truth, define=None, **over):
    define = define or {}
    trees = {head: parse(body, define) for head, body in define.items()}
    return Formula(title, parse(text, define), truth, over, trees)
