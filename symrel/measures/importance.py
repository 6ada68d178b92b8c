"""The kinds of importance. A model with components works them out from its own events."""

from symrel.errors import SymrelError, brief

# Each kind with its name in a sentence, and its notation.
KINDS = {
    "birnbaum": ("Birnbaum importance", r"I^{\mathrm{B}}"),
    "criticality": ("criticality importance", r"I^{\mathrm{CR}}"),
    "diagnosis": ("diagnosis importance", r"I^{\mathrm{D}}"),
    "fussell_vesely": ("Fussell-Vesely importance", r"I^{\mathrm{FV}}"),
    "raw": ("risk achievement worth", r"\mathrm{RAW}"),
    "rrw": ("risk reduction worth", r"\mathrm{RRW}"),
    "barlow_proschan": ("Barlow-Proschan importance", r"I^{\mathrm{BP}}"),
    "structural": ("structural importance", r"I^{\mathrm{S}}"),
}


def as_kind(kind: object) -> str:
    name = kind.strip().lower().replace("-", "_") if isinstance(kind, str) else None
    if name is None or name not in KINDS:
        raise SymrelError(f"unknown kind of importance {brief(kind)}: known are {', '.join(KINDS)}")
    return name
