"""The outcome of a check."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import mpmath

from symrel.errors import listing

Status: TypeAlias = Literal["proved", "agrees", "refuted", "undecided"]

_WORST_FIRST: tuple[Status, ...] = ("refuted", "undecided", "agrees", "proved")


@dataclass(frozen=True)
class Counterexample:
    """At `values`, by name, the claim gives `claimed` and the truth is `correct`."""

    values: dict[str, Any]
    claimed: mpmath.mpf
    correct: mpmath.mpf

    def __str__(self) -> str:
        return self._told("the claim gives {claimed}, but the correct value is {correct}")

    def _told(self, text: str) -> str:
        pair = (self.claimed, self.correct)
        # Enough digits for the two to differ visibly.
        digits = next((d for d in range(3, 99) if len({mpmath.nstr(x, d) for x in pair}) > 1), 99)
        claimed, correct = (mpmath.nstr(x, max(digits + 3, 10)) for x in pair)
        where = f"at {_assignments(self.values)} " if self.values else ""
        return where + text.format(claimed=claimed, correct=correct)


@dataclass(frozen=True)
class Witness(Counterexample):
    """Against an inequality: `claimed` should not exceed `correct`, and does. `text` names them."""

    text: str

    def __str__(self) -> str:
        return self._told(self.text)


@dataclass(frozen=True)
class Case:
    """The outcome for one choice, `values`, of the integers in `over`."""

    values: dict[str, int]
    status: Status
    reason: str
    counterexample: Counterexample | None = None


@dataclass(frozen=True, repr=False)
class Verdict:
    """The worst outcome among `cases`. It says nothing of other cases.

    A verdict is true if its status is "proved" or "agrees".
    """

    cases: tuple[Case, ...]

    @property
    def status(self) -> Status:
        return self._decisive.status

    @property
    def reason(self) -> str:
        return self._decisive.reason

    @property
    def counterexample(self) -> Counterexample | None:
        """That of the smallest refuted case."""
        return self._decisive.counterexample

    @property
    def _decisive(self) -> Case:
        return min(
            self.cases,
            key=lambda case: (_WORST_FIRST.index(case.status), sum(case.values.values())),
        )

    def __bool__(self) -> bool:
        return self.status in ("proved", "agrees")

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.reason}"]
        if self.cases[0].values:
            tally = Counter(case.status for case in self.cases)
            for status in filter(tally.__contains__, _WORST_FIRST):
                cases = [f"({_assignments(c.values)})" for c in self.cases if c.status == status]
                lines.append(
                    f"  {status} in {len(cases)} of {len(self.cases)}: {listing(cases, 5)}"
                )
        return "\n".join(lines)


def proved(reason: str) -> Verdict:
    return Verdict((Case({}, "proved", reason),))


def refuted(witness: Witness) -> Verdict:
    return Verdict((Case({}, "refuted", str(witness), witness),))


def _assignments(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())
