"""Spellings that a project may choose to treat as the same."""

from typing import NamedTuple


class Equivalence(NamedTuple):
    """Sets of spellings. Within a set, each may stand for any other."""

    title: str
    sets: tuple[str, ...] = ()
    """The spellings of a set are parted by /."""
    marks: str = ""
    """Accents that need not be written as they were typed."""
    is_default: bool = False


EQUIVALENCES = {
    "ae/e": Equivalence("ae, oe and e (caelum, celum)", ("ae/e", "oe/e"), is_default=True),
    "c/t": Equivalence("ci and ti (gracia, gratia)", ("ci/ti",)),
    "y/i": Equivalence("y and i (ymago, imago)", ("y/i",)),
    "h": Equivalence(
        "With or without h (michi, mihi; hostium, ostium)",
        ("ch/h/c", "th/t", "ph/f", "ha/a", "he/e", "hi/i", "ho/o", "hu/u"),
    ),
    "m/n": Equivalence(
        "m and n before a consonant (umquam, unquam; dampnum, damnum)",
        ("mq/nq", "mp/np", "mb/nb", "md/nd", "mt/nt/mpt", "mn/mpn"),
    ),
    "double": Equivalence(
        "Single and double consonants (litera, littera)",
        tuple(f"{letter}/{letter * 2}" for letter in "bcdfglmnprst"),
    ),
    "c/k": Equivalence("c and k; s and z (karitas, caritas)", ("c/k", "s/z")),
    "alif": Equivalence("The forms of alif (ا أ إ آ)", ("ا/ٱ",), "\u0653\u0654\u0655", True),
    "ya": Equivalence(
        "The forms of ya, kaf and final ha (ي ى ی, ك ک, ه ة)",
        ("ي/ى/ی", "ك/ک/گ", "ه/ة"),
        is_default=True,
    ),
    "accents": Equivalence(
        "With or without accents and breathings (λόγος, λογος; été, ete)",
        marks="".join(map(chr, range(0x300, 0x346))),
        is_default=True,
    ),
    "itacism": Equivalence("Greek vowels that sound alike", ("ι/η/ει/οι/υ", "ο/ω", "ε/αι")),
}
DEFAULT_EQUIVALENCES = frozenset(name for name, own in EQUIVALENCES.items() if own.is_default)
