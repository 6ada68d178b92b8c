"""A claim that says of one formula that it is the truth, which is what a repair can edit."""

from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from symrel.checking.formulas.binding import Binding
from symrel.checking.formulas.comparison import Comparison
from symrel.checking.formulas.paste import MISSING, Paste
from symrel.checking.formulas.read_claim import ReadClaim
from symrel.checking.formulas.setting import Setting
from symrel.errors import SymrelError
from symrel.formulas.nodes import Node
from symrel.formulas.notation import Notation, NotationEntry
from symrel.formulas.with_symbolic_sizes import general_expression


@dataclass(frozen=True)
class Editable:
    setting: Setting
    paste: Paste
    rounded: bool

    @staticmethod
    def of(claim: ReadClaim, case: dict[str, int]) -> "Editable | None":
        """None for a function of the integers, several equations, or a chain of formulas."""
        with suppress(SymrelError):
            claim = claim.in_latex()
            paste = claim.paste_at(case)
            equation, *others = paste.equations
            binding = Binding(claim, equation, case, paste.notation)
            middle = (binding.side(place) for place in range(1, len(equation.signs)))
            is_alone = all(binding.is_undefined(x) for x in middle)
            if isinstance(claim.given, str) and is_alone and not others:
                rounded = claim.rounded or "~" in equation.signs
                last = equation.sides[-1]
                return Editable(claim.setting, paste, rounded).edited(last, paste.notation)
        return None

    @property
    def formula(self) -> Node:
        return self.paste.equations[0].sides[-1]

    @property
    def claim(self) -> ReadClaim:
        return ReadClaim(self.setting, self.paste, self.rounded)

    @property
    def reached(self) -> list[NotationEntry]:
        return self.paste.notation.reached_from([self.formula])

    def edited(self, formula: Node, notation: Notation) -> "Editable":
        equation = replace(self.paste.equations[0], sides=(MISSING, formula), signs=("=",))
        paste = replace(self.paste, equations=(equation,), notation=notation, unread=())
        return replace(self, paste=paste)

    def general(self) -> sp.Expr:
        """The formula, with the integers as symbols."""
        symbols = {}
        for case in self.setting.cases_within()[-1:]:
            symbols = self.setting.truth_at(case).measure.parameters.symbols
        return general_expression(self.formula, self.paste.notation, symbols, self.setting.integers)

    def written_out(self, case: dict[str, int]) -> sp.Expr:
        side = self._binding(case).side(1)
        if side.obstacle is not None:
            raise side.obstacle
        return side.value

    def blank(self, case: dict[str, int]) -> Comparison:
        """The comparison of the truth with a formula that has all its names, and t."""
        binding = self._binding(case)
        symbols = self.setting.truth_at(case).measure.parameters.symbols
        return binding.comparison(
            binding.bound(sp.Add(sp.Symbol("t"), *symbols.values())), "=", None
        )

    def _binding(self, case: dict[str, int]) -> Binding:
        return Binding(
            ReadClaim(self.setting, self.paste), self.paste.equations[0], case, self.paste.notation
        )
