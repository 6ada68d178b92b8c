"""Prints trees as LaTeX that has one reading only."""

import re

from oracles.soundness.trees import Tree

SUM, PRODUCT, POWER, ATOM = range(4)
GREEK = {"alpha", "beta", "eta", "theta", "lambda", "mu", "nu"}
SIGNS = {"=": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}
MOST_PLACES = 80


def latex(tree):
    return with_precedence(tree)[0]


def bracketed(text):
    return rf"\left({text}\right)"


def operand(tree, least_precedence):
    text, precedence = with_precedence(tree)
    return text if precedence >= least_precedence else bracketed(text)


def decimal(digits, places):
    text = digits.rjust(places + 1, "0")
    return f"{text[:-places]}.{text[-places:]}" if places else text


def printed_number(value):
    places = next((n for n in range(MOST_PLACES) if 10**n % value.denominator == 0), None)
    if places is None:
        return rf"\frac{{{value.numerator}}}{{{value.denominator}}}", POWER
    digits = str(int(value * 10**places))
    exponent = len(digits) - 1 - places
    if -5 < exponent < 5:
        return decimal(digits, places), ATOM
    digits = digits.rstrip("0")
    if digits == "1":
        return f"10^{{{exponent}}}", POWER
    return rf"{decimal(digits, len(digits) - 1)} \times 10^{{{exponent}}}", PRODUCT


def printed_symbol(name):
    letter, _, subscript = name.partition("_")
    text = "\\" + letter if letter in GREEK else letter
    return f"{text}_{{{subscript}}}" if subscript else text


def printed_product(left, right):
    first, second = operand(left, PRODUCT), operand(right, PRODUCT)
    # Without a dot, these could be a function call, a mixed number or a longer argument.
    is_call = second.startswith(r"\left") and left.kind != "number"
    needs_dot = is_call or re.match(r"\d|\\frac", second) or re.search(r"\\(ln|max|min)", first)
    return rf"{first} \cdot {second}" if needs_dot else f"{first} {second}"


def printed_cases(args):
    rows = (
        latex(value) + " & " + (latex(condition) if condition else r"\text{otherwise}")
        for value, condition in zip(args[::2], args[1::2], strict=True)
    )
    return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"


def printed_chain(args, alignment=""):
    """`alignment` goes before the first sign. A first side without a label is left out."""
    texts = [latex(arg) if isinstance(arg, Tree) else SIGNS[arg] for arg in args]
    if not texts[0]:
        return " ".join(texts[2:])
    return " ".join([texts[0], alignment + texts[1], *texts[2:]])


def with_precedence(tree):
    match tree.kind, *tree.args:
        case "number", value:
            return printed_number(value)
        case "symbol", name:
            return printed_symbol(name), ATOM
        case ("infinity",):
            return r"\infty", ATOM
        case "named", label, _:
            return label, ATOM
        case "add", left, right:
            second = operand(right, SUM if right.kind == "add" else PRODUCT)
            return f"{latex(left)} + {bracketed(second) if second[0] == '-' else second}", SUM
        case "subtract", left, right:
            return f"{latex(left)} - {operand(right, PRODUCT)}", SUM
        case "negate", inner:
            return "-" + operand(inner, PRODUCT), SUM
        case "multiply", left, right:
            return printed_product(left, right), PRODUCT
        case "divide", top, bottom:
            return rf"\frac{{{latex(top)}}}{{{latex(bottom)}}}", POWER
        case "power", base, exponent:
            return f"{operand(base, ATOM)}^{{{latex(exponent)}}}", POWER
        case "exp", inner:
            text = latex(inner)
            return (f"e^{{{text}}}" if len(text) < 32 else r"\exp" + bracketed(text)), POWER
        case "log", inner:
            return r"\ln" + bracketed(latex(inner)), POWER
        case "gamma", inner:
            return r"\Gamma" + bracketed(latex(inner)), POWER
        case "sqrt", inner:
            return rf"\sqrt{{{latex(inner)}}}", POWER
        case "abs", inner:
            return rf"\left|{latex(inner)}\right|", ATOM
        case "min" | "max" as kind, left, right:
            return "\\" + kind + bracketed(f"{latex(left)}, {latex(right)}"), POWER
        case "binomial", top, bottom:
            return rf"\binom{{{latex(top)}}}{{{latex(bottom)}}}", POWER
        case "integral", body, variable, lower, upper, _:
            inside = latex(body) if body.kind == "integral" else operand(body, PRODUCT)
            limits = f"_{{{latex(lower)}}}^{{{latex(upper)}}}"
            return rf"\int{limits} {inside} \, d{latex(variable)}", SUM
        case "sum", body, index, lower, upper:
            limits = f"_{{{latex(index)}={latex(lower)}}}^{{{latex(upper)}}}"
            return rf"\sum{limits} {operand(body, PRODUCT)}", SUM
        case "cases", *args:
            return printed_cases(args), SUM
        case "relation", *args:
            return printed_chain(args), SUM
    raise ValueError(f"cannot print {tree}")


def paste(statements, layout):
    """Several statements on one line, in rows of `aligned`, or with a row for each link."""
    if layout == "line":
        return r", \qquad ".join(map(latex, statements))
    rows = []
    for statement in statements:
        end = 3 if layout == "links" else len(statement.args)
        rows.append(printed_chain(statement.args[:end], "&"))
        later = statement.args[end:]
        for sign, side in zip(later[::2], later[1::2], strict=True):
            rows.append(f"&{SIGNS[sign]} {latex(side)}")
    return r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"
