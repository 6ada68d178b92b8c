"""Writes the trees of `trees` as LaTeX, with the brackets that a paper would print."""

import re

from oracles.damage.trees import name, split_head

GREEK = {"alpha", "beta", "eta", "theta", "lambda", "mu"}
RELATIONS = {"<=": r"\le", ">=": r"\ge"}
# These reach to the end of their term, so nothing may follow them in a product.
OPEN_ENDED = {"sum", "prod", "tuples", "pairs", "among", "integral", "diff"}
TALL = (r"\frac", r"\sum", r"\prod", r"\int", r"\binom", r"\left", r"\begin")


def printed(formula):
    """The LaTeX of a formula, and its `define`."""
    return latex(formula.tree), {head: latex(tree) for head, tree in formula.define.items()}


def bracket(text, pair=None):
    left, right = pair or ("[]" if r"\left(" in text else "()")
    if any(command in text for command in TALL):
        return rf"\left{left} {text.strip()} \right{right}"
    return f"{left}{text}{right}"


def _unless(node, loose):
    return bracket(latex(node)) if node.op in loose else latex(node)


def _is_atom(node):
    return node.op in {"number", "name", "indexed"} or (node.op == "call" and "(" not in node.label)


def _operand(node):
    return latex(node) if _is_atom(node) else bracket(latex(node))


def _subscript(node):
    text = latex(node)
    return f"_{text}" if len(text) == 1 else f"_{{{text}}}"


def _product(factors):
    text = ""
    for position, factor in enumerate(factors):
        last = position == len(factors) - 1
        part = _unless(factor, {"add", "neg", "slash", "cases"} | (set() if last else OPEN_ENDED))
        # Side by side, 2 and 3 would be 23, and 2 and a half would be a mixed number.
        mixed = text[-1:].isdigit() and re.match(r"\\frac\{\d+\}\{\d+\}", part)
        gap = r" \cdot " if part[0].isdigit() or mixed else " "
        text += gap + part if text else part
    return text


def _summand(node):
    return _unless(node, {"add", "neg", "cases"})


def _call(head, args):
    stem, subscript, arguments = split_head(head)
    rest = iter(args)
    text = stem + (_subscript(next(rest)) if subscript else "")
    if arguments:
        text += bracket(re.sub("[a-z]", lambda _: latex(next(rest)), arguments), "()")
    return text


def _operator(node):
    op, (low, high, body, *extra), index = node
    low, high = latex(low), latex(high)
    if op == "integral":
        return rf"\int_{{{low}}}^{{{high}}} {_summand(body)} \, d{index}"
    if op == "among":
        return rf"\sum_{{{index} \in \{{{low}, {high}\}}}} {_summand(body)}"
    if op == "pairs":
        return rf"\sum_{{{low} \le {index[0]} < {index[1]} \le {high}}} {_summand(body)}"
    if op == "tuples":
        chain = rf"{index}_1 < \dots < {index}{_subscript(extra[0])}"
        return rf"\sum_{{{low} \le {chain} \le {high}}} {_summand(body)}"
    below = f"{index}={low}"
    if extra:
        below = rf"\substack{{{below} \\ {index} \ne {latex(extra[0])}}}"
    # Readers differ on how far a product sign reaches, so it gets a single factor.
    is_long = op == "prod" and body.op in {"mul", *OPEN_ENDED}
    inside = bracket(latex(body)) if is_long else _summand(body)
    return rf"\{op}_{{{below}}}^{{{high}}} {inside}"


def latex(node):
    op, args, label = node
    match op:
        case "number":
            return str(label)
        case "infinity":
            return r"\infty"
        case "name":
            return f"\\{label}" if label in GREEK else label
        case "indexed":
            return latex(name(label)) + _subscript(args[0])
        case "call":
            return _call(label, args)
        case "neg":
            return "-" + _summand(args[0])
        case "add":
            return latex(args[0]) + "".join(
                f" - {_summand(term.args[0])}" if term.op == "neg" else f" + {latex(term)}"
                for term in args[1:]
            )
        case "mul":
            return _product(args)
        case "frac":
            return rf"\frac{{{latex(args[0])}}}{{{latex(args[1])}}}"
        case "slash":
            return f"{_operand(args[0])}/{_operand(args[1])}"
        case "pow":
            base = args[0]
            if base.op == "call" and not _is_atom(base):
                return f"{bracket(latex(base), '[]')}^{{{latex(args[1])}}}"
            return f"{_operand(base)}^{{{latex(args[1])}}}"
        case "E":
            return f"e^{{{latex(args[0])}}}"
        case "sqrt":
            return rf"\sqrt{{{latex(args[0])}}}"
        case "exp" | "ln" | "Gamma" | "min" | "max":
            return f"\\{op}" + bracket(", ".join(map(latex, args)), "()")
        case "C":
            return rf"\binom{{{latex(args[0])}}}{{{latex(args[1])}}}"
        case "fact":
            return _operand(args[0]) + "!"
        case "floor" | "ceil":
            return bracket(f" {latex(args[0])} ", (f"\\l{op}", f"\\r{op}"))
        case "relation":
            return f"{latex(args[0])} {RELATIONS.get(label, label)} {latex(args[1])}"
        case "cases":
            rows = [
                rf"{latex(value)} & \text{{if }} {latex(condition)}"
                for value, condition in zip(args[:-1:2], args[1::2], strict=True)
            ]
            rows.append(rf"{latex(args[-1])} & \text{{otherwise}}")
            return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
        case "diff":
            body = latex(args[0]) if args[0].op == "call" else bracket(latex(args[0]))
            return rf"\frac{{d}}{{d{label}}} {body}"
    return _operator(node)
