"""The `custom` attribute, as Transkribus defined it: `name {key:value; key:value;} name {...}`."""

import re
from difflib import SequenceMatcher

_ENTRY = re.compile(r"(?<![^\s{}])([^\s{}]+)\s*\{([^{}]*)\}")
_UNSAFE = re.compile(r"[{};\\\x00-\x1f\ud800-\udfff\ufffe\uffff]|^\s|\s$")
_OFFSET = re.compile(r"(?<=\boffset:)\s*\d+")


def is_strict(custom: str) -> bool:
    return not _ENTRY.sub("", custom).strip()


def names(custom: str) -> list[str]:
    return [found[1] for found in _ENTRY.finditer(custom)]


def entry(custom: str, name: str) -> dict[str, str]:
    """The keys and values of the first entry of that name."""
    return next((_values(found[2]) for found in _ENTRY.finditer(custom) if found[1] == name), {})


def _values(body: str) -> dict[str, str]:
    pairs = (pair.partition(":") for pair in body.split(";") if pair.strip())
    return {key.strip(): _unescaped(value.strip()) for key, _, value in pairs}


def _unescaped(value: str) -> str:
    return re.sub(r"\\u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), value)


def without(custom: str, name: str) -> str:
    return _ENTRY.sub(lambda found: "" if found[1] == name else found[0], custom).strip()


def composed(index: int, kind: str, carried: str = "") -> str:
    """Reading order first and structure last, where eScriptorium looks for it."""
    structure = entry(carried, "structure") | {"type": kind}
    body = " ".join(f"{key}:{_escaped(value)};" for key, value in structure.items() if value)
    parts = (
        f"readingOrder {{index:{index};}}",
        without(carried, "structure"),
        f"structure {{{body}}}" if body else "",
    )
    return " ".join(filter(None, parts))


def _escaped(value: str) -> str:
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", value)


def has_spans(custom: str) -> bool:
    return bool(_OFFSET.search(custom))


def follow_text(custom: str, before: str, after: str) -> tuple[str, list[str]]:
    """Move each tag on a span of the text along with it. Also gives those whose span was edited."""
    blocks = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    stale = []

    def moved(found: re.Match[str]) -> str:
        values = _values(found[2])
        if not (values.get("offset", "").isdecimal() and values.get("length", "").isdecimal()):
            return found[0]
        start, length = float(values["offset"]), float(values["length"])
        for old, new, size in blocks:
            if old <= start and start + length <= old + size:
                return _OFFSET.sub(str(int(start) - old + new), found[0])
        stale.append(found[0])
        return ""

    return _ENTRY.sub(moved, custom).strip(), stale
