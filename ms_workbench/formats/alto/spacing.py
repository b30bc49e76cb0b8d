"""A line's text from its Strings, spaces and hyphen, with nothing added."""

from ms_workbench.formats.markup import Node
from ms_workbench.formats.points import number
from ms_workbench.text.spacing import needs_space

_HYPHENS = tuple("-\u00ad\u2010\u2011\u2e17\u2e40¬=")
_CLOSING = set(".,;:!?)]")
_SPACE = 0.3  # of a String's height


def line_text(line: Node, *, marks_spaces: bool) -> str:
    """Only a file without any SP leaves the spaces between its Strings to the reader."""
    text, previous, is_spaced = "", None, False
    for part in line:
        content = part.get("CONTENT", "")
        if part.tag == "SP":
            is_spaced = True
        elif part.tag == "HYP" and not text.rstrip().endswith(_HYPHENS):
            # Some tools give the hyphen's code, or nothing.
            text += content if content.strip() and not content.isdecimal() else "-"
        elif part.tag == "String" and content:
            if previous is not None and not (text[-1].isspace() or content[0].isspace()):
                is_implied = not marks_spaces and _stand_apart(previous, part)
                text += " " if is_spaced or is_implied else ""
            text, previous, is_spaced = text + content, part, False
    return text


def _stand_apart(left: Node, right: Node) -> bool:
    content = right.get("CONTENT", "")
    if not set(content) <= _CLOSING:
        return needs_space(left.get("CONTENT", ""), content)
    boxes = [[number(node, name) or 0 for name in ("HPOS", "WIDTH")] for node in (left, right)]
    (x, width), (next_x, _) = sorted(boxes)
    return next_x - (x + width) > _SPACE * (number(left, "HEIGHT") or 0)
