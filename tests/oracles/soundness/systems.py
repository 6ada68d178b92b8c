"""Random systems, with their measures derived by enumerating the states of the components."""

import itertools
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from oracles.soundness.expressions import near_one, scale
from oracles.soundness.trees import (
    ONE,
    TIME,
    Tree,
    combination,
    exp,
    names,
    node,
    number,
    product,
    symbol,
    total,
)

LABELS = {
    "reliability": ["R(t)", "R_{s}(t)"],
    "unreliability": ["F(t)", "Q(t)"],
    "density": ["f(t)"],
    "hazard": ["h(t)"],
    "mttf": ["M", r"\mathrm{MTTF}"],
}


def source(tree):
    """Python source for a number, a symbol or a product of them."""
    if tree.kind == "number":
        return f'sp.Rational("{tree.args[0]}")'
    if tree.kind == "symbol":
        return f'sp.Symbol("{tree.args[0]}", positive=True)'
    return " * ".join(map(source, tree.args))


@dataclass(frozen=True)
class Component:
    source: str
    survival: Tree
    hazard: Tree | None = None
    # The survival is exp(-(rate t)^shape).
    rate: Tree | None = None
    shape: Tree = ONE


def exponential(rate):
    return Component(f"sr.Exponential(rate={source(rate)})", exp(-(rate * TIME)), rate, rate)


def weibull(shape, life):
    exposure = (TIME / life) ** shape
    text = f"sr.Weibull(shape={source(shape)}, scale={source(life)})"
    return Component(text, exp(-exposure), shape / TIME * exposure, 1 / life, shape)


def fixed(name):
    return Component(f'sr.Fixed(sp.Symbol("{name}"))', symbol(name))


@dataclass(frozen=True)
class System:
    structure: str
    needed: int
    components: tuple
    # The time at which to look, which is near the lives that are given as numbers.
    life: Fraction

    @property
    def is_iid(self):
        return len(set(self.components)) == 1

    @property
    def probabilities(self):
        return tuple(dict.fromkeys(c.survival.args[0] for c in self.components if not c.hazard))

    def source(self, measure):
        sources = [component.source for component in self.components]
        lifetimes = sources[0] if self.is_iid else f"[{', '.join(sources)}]"
        return f"sr.System({self.structure}, {lifetimes}).{measure}()"

    def label(self, rng, measure):
        label = rng.choice(LABELS[measure])
        return label if TIME.args[0] in names(self.reliability()) else label.removesuffix("(t)")

    def states(self, working=True):
        every = itertools.product([True, False], repeat=len(self.components))
        return [state for state in every if (sum(state) >= self.needed) == working]

    def probability(self, states):
        counts = Counter(
            tuple(sorted(zip(self.components, state, strict=True), key=repr)) for state in states
        )
        return combination(
            (count, powers(c.survival if is_up else 1 - c.survival for c, is_up in state))
            for state, count in counts.items()
        )

    def expansion(self):
        """Pairs (weight, components): the reliability with each factor 1 - p multiplied out."""
        weights = Counter()
        for state in self.states():
            choices = [[True] if is_up else [True, False] for is_up in state]
            for chosen in itertools.product(*choices):
                members = tuple(sorted(itertools.compress(self.components, chosen), key=repr))
                weights[members] += (-1) ** (sum(chosen) - sum(state))
        return [(weight, members) for members, weight in weights.items() if weight]

    def reliability(self):
        return self.probability(self.states())

    def unreliability(self):
        return self.probability(self.states(working=False))

    def expanded_reliability(self):
        return combination(
            (weight, powers(c.survival for c in members)) for weight, members in self.expansion()
        )

    def density(self):
        return combination(
            (weight, multiples(c.hazard for c in members) * powers(c.survival for c in members))
            for weight, members in self.expansion()
        )

    def hazard(self):
        return self.density() / self.expanded_reliability()

    def mttf(self):
        """For exponential components, or identical Weibull ones."""
        first = self.components[0]
        if first.shape == ONE:
            return combination(
                (weight, 1 / multiples(c.rate for c in members))
                for weight, members in self.expansion()
            )
        terms = [
            (weight, 1 / number(len(members)) ** (1 / first.shape))
            for weight, members in self.expansion()
        ]
        return node("gamma", 1 + 1 / first.shape) / first.rate * combination(terms)

    def formula(self, rng, measure):
        """The measure in one of the forms in which a paper might print it."""
        if measure == "reliability":
            forms = [self.reliability(), self.expanded_reliability(), 1 - self.unreliability()]
            return rng.choice(forms)
        if measure == "unreliability":
            return rng.choice([self.unreliability(), 1 - self.expanded_reliability()])
        return getattr(self, measure)()

    def point(self, rng, time=None):
        """A point at the system's own time scale, with symbols chosen to suit `time`."""
        time = time or self.life * near_one(rng)
        point = {"t": time}
        for name in sorted(names(self.reliability()) - {"t"}):
            unit = {"p": Fraction(1, 3), "beta": 1, "eta": time}.get(name.split("_")[0], 1 / time)
            point[name] = unit * near_one(rng)
        return point


def powers(factors):
    return product(factor**count for factor, count in Counter(factors).items())


def multiples(terms):
    return total(count * term for term, count in Counter(terms).items())


def random_component(rng, family, life, is_numeric, subscript):
    factor = rng.choice([1, 1, 2, 3, 5])
    if family == "fixed":
        return fixed("p" + subscript)
    if family == "weibull":
        shapes = [number(2), number(3), number("1.5"), number("0.5")]
        shape = rng.choice(shapes if is_numeric else [*shapes, *[symbol("beta")] * 3])
        return weibull(shape, number(factor * life) if is_numeric else symbol("eta" + subscript))
    if is_numeric:
        return exponential(number(factor / life))
    return exponential(rng.choice([symbol("lambda" + subscript), factor * symbol("lambda")]))


def random_system(rng, families, is_iid=None, is_numeric=None):
    is_iid = rng.random() < 0.55 if is_iid is None else is_iid
    is_numeric = rng.random() < 0.35 if is_numeric is None else is_numeric
    n = rng.randint(2, 5 if is_iid else 3)
    k = rng.randint(1, n)
    structures = [
        f'sr.k_out_of_n({k}, {n}, kind="G")',
        f'sr.k_out_of_n({n - k + 1}, {n}, kind="F")',
    ]
    if k in (1, n):
        structures = [f"sr.parallel({n})" if k == 1 else f"sr.series({n})"]
    life = Fraction(10) ** rng.randint(-11, 11) if is_numeric else scale(rng)
    subscripts = [""] if is_iid else [f"_{i + 1}" for i in range(n)]
    components = [
        random_component(rng, rng.choice(families), life, is_numeric, subscript)
        for subscript in subscripts
    ]
    return System(rng.choice(structures), k, tuple(components * (n if is_iid else 1)), life)


def random_measure(rng, families=("exponential", "weibull", "fixed")):
    """A system, and the name of a measure that has a closed form for it."""
    family = rng.choice(families)
    if family == "fixed":
        return random_system(rng, [family]), rng.choice(["reliability", "unreliability"])
    measure = rng.choice([*LABELS, "reliability", "mttf", "hazard"])
    if measure == "mttf":
        return random_system(rng, [family], is_iid=True if family == "weibull" else None), measure
    mixed = [family, family, *(other for other in families if other != "fixed")]
    return random_system(rng, mixed), measure
