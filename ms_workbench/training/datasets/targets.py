"""One way of transcribing, made from the many that the corpus's sources follow."""

import re
import unicodedata

_SAME = str.maketrans(
    dict.fromkeys("¬–—⸗", "-")
    | dict.fromkeys("’‘ʼ᾽", "'")
    | dict.fromkeys("“”„", '"')
    | {"ſ": "s", "‧": "·", "\u0304": "\u0303", "ϲ": "σ", "ـ": "", "⟦": "", "⟧": ""}
)
_SUPERSCRIPTS = re.compile("[ᵃᵇᶜᵈᵉᶠᵍʰⁱˡᵐⁿᵒᵖʳˢᵗᵘᵛˣª]+")
_EDITORIAL = re.compile(r"[\[\]<>{}‸⎀]|⟦\s*⟧|\.{4}|xxx")


def target_text(text: str, language: str) -> str:
    """Decomposed, with `-` for every hyphen. Empty if an editor has added or omitted text."""
    if _EDITORIAL.search(text):
        return ""
    if language == "fra":
        # Most modern French sources write M^r, and the others Mʳ or M~r.
        text = _SUPERSCRIPTS.sub(lambda run: "^" + unicodedata.normalize("NFKC", run[0]), text)
        text = text.replace("~", "^")
    text = re.sub("=$", "-", unicodedata.normalize("NFD", text.strip()).translate(_SAME))
    return " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())
