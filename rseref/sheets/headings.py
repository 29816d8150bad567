"""What the name of a column says: which quantity, which part of it, and in which unit."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from rseref.errors import InputError
from rseref.units import KR, Unit, unit_named, unit_spelled

MAX_COLUMNS = 1000
_PARTS = {
    **dict.fromkeys(("re", "real", "reel", "reelle", "reale", "realteil", "\u5b9e\u90e8"), "re"),
    **dict.fromkeys(("im", "imag", "imaginary", "imaginaire", "imaginarteil"), "im"),
    **dict.fromkeys(("imaginaria", "immaginaria", "\u865a\u90e8"), "im"),
}
_FILLERS = {"part", "partie", "parte", "of", "de", "in", "the"}
_FILLERS |= {"complex", "resonance", "resonant", "normalized"}
_DIMENSIONLESS = {"", "1", "-", "dimensionless"}
_GREEK = {"\u03c9": "omega", "\u03bb": "lambda", "\u03bd": "nu", "\u03c8": "psi", "\u2113": "l"}
_GREEK |= {"\u03b3": "gamma", "\u03ba": "kappa", "\u03c0": "pi"}
_PER_SECOND = ("1/s", "s^-1", "s-1")

_SYNONYMS = {
    "kr": "k0r knr ka k0a sizeparameter omegarc omegaac wrc wac",
    "k": "k0 kn wavenumber wavenumberfreespace",
    "frequency": "f freq frequencies freqs nu frequenz frequence",
    "eigenfrequency": "eigenfreq eigenfrequencies eigenfrequenz frequencepropre",
    "omega": "w angularfrequency",
    "wavelength": "wl wavelengths lambda0 wavelengthfreespace freespacewavelength vacuumwavelength",
    "eigenvalue": "eigenvalues eig eigs eigenmode root roots pole poles",
    "q": "qfactor qualityfactor quality qfac qvalue qtot totalq qtotal qs "
    "gute gutefaktor qfaktor facteurqualite factorcalidad",
    "decay": "decayrate",
    "decayconstant": "damp dampingtime",  # the last two are COMSOL's, for the same rate
    "linewidth": "width gamma kappa damping dampingrate lossrate",
    "a2": "an2 a2r an2r asquared",
    "l": "ell",
    "pol": "polarization polarisation",
    "rp": "rprime",
    "error": "err residual residuals precision errorabs errorbkwd abserror bkwderror accuracy "
    "relerror relativeerror axkxkx axkbxkx",
    "amplitude": "amp phase",
}
_CANONICAL = {word: name for name, words in _SYNONYMS.items() for word in (name, *words.split())}
FREQUENCY_NAMES = frozenset({"frequency", "eigenfrequency"})
EIGENVALUE_NAMES = frozenset({"eigenvalue", "lambda"})  # which may be omega, -i omega or omega^2
RESONANCE_NAMES = FREQUENCY_NAMES | EIGENVALUE_NAMES | {"kr", "k", "omega", "wavelength", "energy"}
LOSS_NAMES = frozenset({"decay", "decayconstant", "linewidth", "fwhm", "hwhm"})
_OTHER_NAMES = LOSS_NAMES | {"q", "a2", "l", "pol", "error", "amplitude"}
_OF_A_SPECTRUM = re.compile(
    r"(q|c|sigma)(ext|scat?t?|abs|back)|angle|theta|[si][12]|e[xyz]|rcs|enhancement|total|radiative"
)


class Heading(NamedTuple):
    """`Re{f} (GHz)` has the base "frequency", the part "re" and the unit GHz."""

    base: str
    part: str = ""
    unit: Unit | None = None
    strange_unit: str = ""
    squared: bool = False

    @property
    def known(self) -> bool:
        is_named = self.names_resonance or self.is_other or _OF_A_SPECTRUM.fullmatch(self.base)
        return bool(self.part or self.unit or is_named)

    @property
    def names_resonance(self) -> bool:
        return self.base in RESONANCE_NAMES or (self.unit is not None and not self.base)

    @property
    def is_other(self) -> bool:
        return self.base in _OTHER_NAMES


def named_exactly(name: str, part: str = "") -> Heading:
    """The heading of a column whose meaning is settled: it stands for `name`, and for no other."""
    return Heading(f"={name}", part)


def is_unit(text: str) -> bool:
    bare = text.strip("()[] ")
    return bare in _DIMENSIONLESS or unit_spelled(bare) not in (None, KR)


def headings_of(names: Sequence[str]) -> list[Heading]:
    if len(names) > MAX_COLUMNS and any(names):
        raise InputError(f"it has more columns than the limit of {MAX_COLUMNS}")
    found = [heading_of(name) for name in names]
    bases = [heading.base for heading in found]
    for column, base in enumerate(bases):  # beside k_i, k_r is a real part and not kR
        stem = re.fullmatch("(.+?)(r|re)", base)
        twin = stem and stem[1] + ("i" if stem[2] == "r" else "im")
        if stem and twin in bases and not found[column].part:
            for place, part in ((column, "re"), (bases.index(twin), "im")):
                found[place] = found[place]._replace(base=heading_of(stem[1]).base, part=part)
    for column, name in enumerate(names):  # beside k1, k2 is no square
        if found[column].squared and "2" in name and name.replace("2", "1") in names:
            found[column] = found[column]._replace(base=name, squared=False)
    return found


@lru_cache(maxsize=1024)
def heading_of(name: str) -> Heading:
    text = name[:200].strip().replace("\u211c", "Re ").replace("\u2111", "Im ")
    text = re.sub(r"^[0-9]+: ?", "", unicodedata.normalize("NFKD", text))  # as in 2:Im(k)
    text = re.sub(r"(?<=[a-z0-9])(?=(?:[kMGTP]Hz|[NU]m)$)", " ", text)
    text = "".join(_GREEK.get(c.lower(), c) for c in text if not unicodedata.combining(c))
    text = re.sub(r"\b(?:comp[0-9]+\.)?(?:ewfd|emw|ewbe|mode)[0-9]*\.(?=\w)", "", text)
    text = re.sub(r"\b([abc])_m(?![^\W_])", r"\1_n", text)  # the m of a coefficient is no unit
    text = re.sub(r"\b(n|eps)_m$", r"\1_medium", text)
    text = re.sub(r"_\{(?:\\\w+[ {])?(\w+)\}+", r"_\1", text)  # as LaTeX has Q_{sca}
    text, unit, strange = _without_unit(text)
    text = re.sub(r"(?:omega|\bw)([)}]?) ?/ ?\(?2 ?\*?pi\)?", r"f\1", text)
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
    component = not re.search(r"\^|\*\*", text) and (base == "f2" or words[-1:] == ["2"])
    squared = root != base and _CANONICAL.get(root, root) in RESONANCE_NAMES and not component
    base = _CANONICAL.get(root, root) if squared else _CANONICAL.get(base, base)
    if part == "im" and base in {"", *RESONANCE_NAMES} and text.startswith(("-", "|", "abs")):
        base, part = "hwhm", ""
    if base == "lambda" and unit and unit.wavelength:
        base = "wavelength"
    if strange in _PER_SECOND:
        unit, strange = unit_named("Hz" if base.endswith("frequency") else "rad/s"), ""
    return Heading(base, part, unit, strange, squared)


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
