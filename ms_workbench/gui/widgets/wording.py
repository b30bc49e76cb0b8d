"""Small pieces of the window's English."""

import html


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun[-1] in "xh" else "s")


def plain_tip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so a user's text goes in as HTML, escaped."""
    return f'<p style="white-space:pre">{html.escape(text)}</p>'


def menu_text(text: str) -> str:
    return text.replace("&", "&&")
