"""Evaluates the LaTeX that symrel writes, as a person would read it."""

import re

import mpmath as mp

TOKEN = re.compile(r"\\operatorname\{\w+\}|\\[A-Za-z]+|\d+\.?\d*|\S")
FUNCTIONS = {
    r"\exp": mp.exp,
    r"\log": mp.log,
    r"\Gamma": lambda a, *x: mp.gammainc(a, *x),
    r"\operatorname{erfc}": mp.erfc,
    r"\operatorname{erfinv}": mp.erfinv,
    r"\operatorname{E}": mp.expint,
}


def value_of_latex(text, values):
    text = re.sub(
        r"\\(begin|end)\{aligned\}|\\left|\\right|\\quad|\\text\{where\}|\\\\|&", " ", text
    )
    main, *definitions = re.split(r",\s+([A-Za-z](?:_\{[\d,]+\})?)\s+=", text)
    named = dict(zip(definitions[::2], definitions[1::2], strict=True))
    with mp.workdps(120):
        known = {name: mp.mpf(value.p) / value.q for name, value in values.items()}
        return Reading(main, known, named).whole()


class Reading:
    def __init__(self, text, known, named):
        self.tokens = [*TOKEN.findall(text), "end"][::-1]
        self.known, self.named = known, named

    def whole(self):
        value = self.sum()
        assert self.tokens == ["end"], self.tokens[::-1]
        return value

    def take(self, *options):
        return self.tokens.pop() if self.tokens[-1] in options else None

    def sum(self):
        total = -self.quotient() if self.take("-") else self.quotient()
        while sign := self.take("+", "-"):
            total += self.quotient() * (1 if sign == "+" else -1)
        return total

    def quotient(self):
        value = self.product()
        return value / self.product() if self.take("/") else value

    def product(self):
        value = self.power()
        while self.tokens[-1] not in ("+", "-", "/", ")", "}", ",", "end"):
            self.take(r"\cdot", r"\times")
            value *= self.power()
        return value

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.take("^") else base

    def atom(self):
        token = self.tokens.pop()
        if token in "({":
            value = self.sum()
            assert self.take(")", "}")
            return value
        if token == r"\frac":
            return self.atom() / self.atom()
        if token == r"\sqrt":
            return mp.sqrt(self.atom())
        if token in FUNCTIONS:
            arguments = [self.atom()] if self.take("_") else []
            assert self.take("(")
            arguments.append(self.sum())
            while self.take(","):
                arguments.append(self.sum())
            assert self.take(")")
            return FUNCTIONS[token](*arguments)
        return mp.mpf(token) if token[0].isdigit() else self.symbol(token)

    def symbol(self, token):
        if self.take("_"):
            token += "_"
            while not token.endswith("}"):
                token += self.tokens.pop()
        name = re.sub(r"[\\{}]", "", token)
        if token in self.named and name not in self.known:
            self.known[name] = Reading(self.named[token], self.known, self.named).whole()
        return {"e": mp.e, "pi": mp.pi, **self.known}[name]
