"""Every bound on size and effort. Assign to one to change it: ``symrel.limits.TERMS = 50_000``."""

COMPONENTS = 100_000
"""Components in a structure, and shock sources in a model."""

DIAGRAM_NODES = 8_000_000
"""Nodes of a decision diagram, those made on the way included."""

TERMS = 20_000
"""Terms in a closed form."""

EXPANSION_WORK = 20_000_000
"""Terms handled on the way to a closed form."""

LATEX_SIZE = 200_000
"""Symbols, numbers and operations in a formula that is typeset."""

DIGITS = 10_000
"""Digits that `evaluate` can be asked for."""

SPARE_BITS = 32_768
"""Working precision that `evaluate` may add to overcome cancellation."""

SPARE_BITS_IN_INTEGRALS = 1_024
"""The same where the value comes from an integral, which costs far more per bit."""

QUADRATURE_POINTS = 500_000
"""Evaluations of the integrand in one integral."""

PROOF_WORK = 1_000_000
"""Products of terms in one attempt at a proof."""

CLAIM_TERMS = 100_000
"""Terms that the sums and products of a claim may expand to."""

CASES = 10_000
"""Cases in one call of `verify`."""

CLAIM_SECONDS = 120
"""Time for one claim of a claim file."""

SAMPLE_SIZE = 1_000_000_000
"""Lifetimes drawn in one call of `sample`."""

TEXT_LENGTH = 100_000
"""Characters in a description given as text."""

NUMBER_DIGITS = 20_000
"""Digits of an exact number, written out in full."""

TABLE_ROWS = 100_000
"""Rows that `symrel eval` prints, and rows of a table that is checked."""

FILE_BYTES = 20_000_000
"""Size of a file that is read, once unpacked."""

NESTING = 40
"""Brackets inside one another in a LaTeX formula."""

FORMULA_STEPS = 2_000_000
"""Operations in writing out a LaTeX formula for one case."""

REPAIR_STEPS = 3_000_000
"""Operations in one search for a repair."""
