"""Published models of eps, as a user could type them. docs/conventions.md has the sources."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class NamedMaterial:
    """`shortest` and `longest` are the vacuum wavelengths, in nm, between which the fit holds."""

    text: str
    shortest: int
    longest: int


def _rakic(plasma: str, free: str, *bound: str) -> str:
    """1 + the sum of f wp^2 / (w0^2 - w^2 - i w G), from "f G" and from each "f G w0", in eV."""
    share, width = free.split()
    terms = [f"{share}*drude({plasma}eV,{width}eV)"]
    for row in bound:
        share, width, resonance = row.split()
        strength = Fraction(share) * (Fraction(plasma) / Fraction(resonance)) ** 2
        terms.append(f"lorentz({strength},{resonance}eV,{width}eV)")
    return "+".join(["1", *terms])


NAMED_MATERIALS = {
    "gold_rakic": NamedMaterial(
        _rakic(
            "9.03",
            "0.760 0.053",
            "0.024 0.241 0.415",
            "0.010 0.345 0.830",
            "0.071 0.870 2.969",
            "0.601 2.494 4.304",
            "4.384 2.214 13.32",
        ),
        shortest=248,
        longest=6200,
    ),
    "silver_rakic": NamedMaterial(
        _rakic(
            "9.01",
            "0.845 0.048",
            "0.065 3.886 0.816",
            "0.124 0.452 4.481",
            "0.011 0.065 8.185",
            "0.840 0.916 9.083",
            "5.646 2.419 20.29",
        ),
        shortest=248,
        longest=12400,
    ),
    "silver_sehmi": NamedMaterial(
        "0.77259+0.02228*3751.4*drude(1eV,0.02228eV)"
        "+pole((0.09267+0.01042j)eV,(3.9173-0.06084j)eV)"
        "+pole((-0.0015342-0.062233j)eV,(3.9880-0.04605j)eV)"
        "+pole((1.4911+0.40655j)eV,(4.0746-0.63141j)eV)"
        "+pole((4.2843+4.2181j)eV,(4.6198-2.8279j)eV)",
        shortest=188,
        longest=1937,
    ),
    "silica_malitson": NamedMaterial(
        "1+sellmeier(0.6961663,0.0684043um)+sellmeier(0.4079426,0.1162414um)"
        "+sellmeier(0.8974794,9.896161um)",
        shortest=210,
        longest=6700,
    ),
    "silicon_salzberg": NamedMaterial(
        "1+sellmeier(10.6684293,0.301516485um)+sellmeier(0.0030434748,1.13475115um)"
        "+sellmeier(1.54133408,1104um)",
        shortest=1360,
        longest=11000,
    ),
}
