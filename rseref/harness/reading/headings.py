"""What the name of a column says: which quantity, which part of it, and in which unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from rseref.model.units import KR, Unit, unit_spelled

_PARTS = dict.fromkeys(("re", "real", "reel", "realteil"), "re") | dict.fromkeys(
    ("im", "imag", "imaginary", "imaginaire", "imaginarteil"), "im"
)
_FILLERS = {"part", "partie", "of", "in", "the", "complex", "resonance", "resonant", "normalized"}
_DIMENSIONLESS = {"", "1", "-", "dimensionless"}
_GREEK = {"\u03c9": "omega", "\u03bb": "lambda", "\u03bd": "nu", "\u03c8": "psi", "\u2113": "l"}

_SYNONYMS = {
    "kr": "k0r knr ka k0a sizeparameter",
    "k": "k0 kn wavenumber",
    "frequency": "f freq frequencies freqs nu frequenz frequence",
    "eigenfrequency": "eigenfreq eigenfrequencies",
    "omega": "w angularfrequency",
    "wavelength": "wl wavelengths",
    "eigenvalue": "eigenvalues eig eigs eigenmode root roots pole poles",
    "q": "qfactor qualityfactor quality",
    "decay": "decayconstant",
    "a2": "an2 a2r an2r asquared",
    "l": "ell",
    "pol": "polarization polarisation",
    "rp": "rprime",
    "error": "err residual residuals precision errorabs errorbkwd",
    "amplitude": "amp phase",
}
_CANONICAL = {word: name for name, words in _SYNONYMS.items() for word in (name, *words.split())}
RESONANCE_NAMES = frozenset(
    {"kr", "k", "frequency", "eigenfrequency", "omega", "wavelength", "lambda", "energy"}
    | {"eigenvalue"}
)
OTHER_NAMES = frozenset({"q", "decay", "a2", "l", "pol", "error", "amplitude"})


class Heading(NamedTuple):
    """`Re{f} (GHz)` has the base "frequency", the part "re" and the unit GHz."""

    base: str
    part: str = ""
    unit: Unit | None = None
    strange_unit: str = ""
    squared: bool = False

    @property
    def known(self) -> bool:
        return bool(self.part or self.unit) or self.base in RESONANCE_NAMES | OTHER_NAMES


def is_unit(text: str) -> bool:
    bare = text.strip("()[] ")
    return bare in _DIMENSIONLESS or unit_spelled(bare) not in (None, KR)


@lru_cache(maxsize=1024)
def heading_of(name: str) -> Heading:
    text = unicodedata.normalize("NFKD", name[:200].strip())
    text = "".join(_GREEK.get(c.lower(), c) for c in text if not unicodedata.combining(c))
    text, unit, strange = _without_unit(text)
    text = re.sub(r"\b(Re|Im|re|im|real|imag)(?=[A-Z])(?![A-Z]{2})", r"\1 ", text).lower()
    text = re.sub(r"(?<=[a-z]{2})(real|imag)$|^(re|im)(?=kr?$|a2$)", r" \1\2 ", text)
    text = re.sub(r"^r'$", "rp", text)
    text = re.sub(r"'$", " re", re.sub(r"(?:''|\")$", " im", text))
    words = [word for word in re.findall(r"[^\W_]+", text) if word not in _FILLERS]
    part = next((_PARTS[word] for word in words if word in _PARTS), "")
    words = [word for word in words if word not in _PARTS]
    if not unit and len(words) > 1 and (last := unit_spelled(words[-1])) not in (None, KR):
        unit, words = last, words[:-1]
    base = "".join(words)
    root = re.sub("(?:2|squared)$", "", base)
    component = base == "f2" and "^" not in text
    if root != base and _CANONICAL.get(root, root) in RESONANCE_NAMES and not component:
        return Heading(_CANONICAL.get(root, root), part, unit, strange, squared=True)
    return Heading(_CANONICAL.get(base, base), part, unit, strange)


def _without_unit(text: str) -> tuple[str, Unit | None, str]:
    """Split off a unit at the end: in brackets, or after a slash, a comma or "in"."""
    if match := re.fullmatch(r"(.*?)(\s*)[(\[{]([^()\[\]{}]*)[)\]}]", text):
        name, inner = match[1], match[3].strip()
        if name.lower().strip(" .") in _PARTS or inner.lower() in _PARTS:
            unit = unit_spelled(inner)  # Re(kR), but also Re (THz)
            return (name, unit, "") if unit and unit != KR else (text, None, "")
        unit = unit_spelled(inner)
        return name, unit, "" if unit or inner.lower() in _DIMENSIONLESS else inner
    for match in re.finditer(r"\s*[/,]\s*|[\s_]+", text):
        if (unit := unit_spelled(text[match.end() :].replace("_", "/"))) not in (None, KR):
            return text[: match.start()], unit, ""
    unit = unit_spelled(text)
    return ("", unit, "") if unit and unit != KR and len(text) > 1 else (text, None, "")
