"""Text as the chapters, the site and the slides all set it."""

import re

_BEFORE_UNIT = re.compile(
    r"(?<=[\d∞½]) (?=(?:dB[mi]?|[GMk]?Hz|[cmk]?m|[mµ]?[sW]|[kMG]B|M?bit|rad|min|λ|Ω)\b)"
)


def bind_units(text: str) -> str:
    """Join each number to its unit, so that no line breaks between them.

    >>> bind_units("3 dB at 15 m with 25 modes")
    '3\\xa0dB at 15\\xa0m with 25 modes'
    """
    return _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)
