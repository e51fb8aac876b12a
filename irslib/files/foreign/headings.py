"""What the heading of a column says that it holds."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from .spreadsheets import key

PLACES = ("mode", "angle", "x", "y", "z", "ix", "iy", "i", "j", "cell", "counter")
"""The roles that say where a number belongs. i and j may run along either axis."""
VALUES = ("phase", "re", "im")
_PAIRS = ("x", "y"), ("ix", "iy"), ("x", "iy"), ("ix", "y"), ("i", "j")

_NUMBER = "(?:index|idx|ind|id|no|nr|num|number)"
_LENGTH = "(?:mm|cm|um|m|in|inch|mil|meters?|metres?|lambda|wl|wavelengths?|λ)?"
_ANGLE = "(?:deg|degrees?|rad|radians?)?"
_CELL = "(?:unitcell|cell|element|elem|pixel|antenna|port)"
_PLACE = "(?:pos|position|coord|coordinate|loc|location|center|centre)"
_ROLES = {
    "mode": "(?:mode|beam|codeword|cw|pattern|config|configuration)"
    f"(?:{_NUMBER}|name|label|[xy])?|m[xy]",
    **{
        f"i{t}": f"[inqk]{t}|{_CELL}?{t}{_NUMBER}|(?:{_NUMBER}|{_CELL}){t}"
        for t in "xy"
    },
    **{t: f"{_CELL}?(?:{_PLACE}?{t}|{t}{_PLACE}){_LENGTH}" for t in "xyz"},
    "i": f"i|m|row{_NUMBER}?",
    "j": f"j|n|(?:col|column){_NUMBER}?",
    "cell": f"{_CELL}{_NUMBER}?",
    "counter": f"{_NUMBER}|k|unnamed0",
    "angle": "(?:steer|steering|scan|beam|target)?"
    "(?:theta|phi|θ|φ|az|azimuth|el|elevation|angle|aoa|aod|direction)"
    f"(?:in|out|inc|ref|[ir])?{_ANGLE}",
    "phase": r"\w*phase\w*|(?:omega|ω|psi|ph|pha|arg|ang)" + _ANGLE + "|deg|degrees"
    "|rad|radians|states?|code|bits?",
    "re": r"(?:re|real)(?:part|w|weight|gamma|s11)?\d*|(?:w|weight|gamma|s11)\d*"
    "(?:re|real)",
    "im": r"(?:im|imag|imaginary)(?:part|w|weight|gamma|s11)?\d*"
    r"|(?:w|weight|gamma|s11)\d*(?:im|imag)",
    "amplitude": r"(?:amp|ampl|amplitude|mag|magnitude|abs)(?:s11)?\d*(?:db|lin)?",
    "switch": "used|active|enabled?|mask|valid|present",
    "other": "(?:f|freq|frequency)[kmg]?hz|freq|frequency|pol|polari[sz]ation|time"
    r"|timestamp|(?:gain|loss|power|snr|rssi)(?:db[im]?)?|notes?|comments?|total|sum"
    "|mean|average",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_NUMBERED = re.compile(r"(\D*?)([-+]?\d{1,9}(?:\.\d+)?)(\D*)")
_PROSE = re.compile("of|in|for|the|each|per|and|at|with|by|is|are|to|from|one")
_UNIT = re.compile(f"{_LENGTH}|{_ANGLE}|db|[kmg]?hz")


def role(heading: str) -> str | None:
    """What a column holds, if its heading is a known one.

    >>> [role(h) for h in ("Mode", "n_x", "Y (mm)", "phase_deg", "Im", "e7")]
    ['mode', 'ix', 'y', 'phase', 'im', None]
    """
    word = key(heading[:100])
    return next((r for r, known in _PATTERNS.items() if known.fullmatch(word)), None)


def roles(headings: Sequence[str]) -> list[str | None]:
    """The role of each column. The alphabet and a sentence name none."""
    keys = {key(heading) for heading in headings}
    if keys >= set("abcd") or any(map(_PROSE.fullmatch, keys)):
        return [None] * len(headings)
    found = [role(heading) for heading in headings]
    if keys >= {"i", "q"} and not set(found) & {"j", "angle", *VALUES}:
        parts = {"i": "re", "q": "im"}  # in-phase and quadrature
        return [parts.get(key(h), r) for h, r in zip(headings, found, strict=True)]
    return found


def unit(heading: str) -> str | None:
    """Whether a heading states "degrees" or "radians"."""
    words = re.findall("[a-z]+|°", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    if {"rad", "radian", "radians"} & set(words):
        return "radians"
    # In "beam 30°" the unit is that of the label.
    if {"deg", "degree", "degrees", "°"} & set(words):
        return None if re.search(r"\d ?(°|deg)", heading) else "degrees"
    return None


def common_unit(headings: Sequence[str]) -> str | None:
    """The `unit` that all of the headings state."""
    units = {unit(heading) for heading in headings}
    return units.pop() if len(units) == 1 else None


def cell_pair(found: Collection[str | None]) -> tuple[str, str] | None:
    """The two among some roles that place a cell. Positions count before indices."""
    return next((pair for pair in _PAIRS if set(pair) <= set(found)), None)


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units, below the headings."""
    return bool(_UNIT.fullmatch(key(cell)))


def series(labels: Sequence[str]) -> dict[int, float]:
    """The number in each label of the largest series, such as e0, e1, …, by its place.

    >>> series(["theta", "Row 4", "Row 3"])
    {1: 4.0, 2: 3.0}
    """
    found = {
        place: match
        for place, label in enumerate(labels)
        if (match := _NUMBERED.fullmatch(label[:100]))
    }
    stems = Counter((match[1], match[3]) for match in found.values())
    if not stems or max(stems.values()) < 2:
        return {}
    ((stem, _),) = stems.most_common(1)
    return {p: float(m[2]) for p, m in found.items() if (m[1], m[3]) == stem}
