"""The length of a vector with rational coordinates, kept exact."""

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt


@dataclass(frozen=True)
class Surd:
    """An irrational square root. Get one from `square_root`."""

    square: Fraction

    def __gt__(self, other: Fraction) -> bool:
        return self.square > other * other

    def __float__(self) -> float:
        return float(self.bracket()[0])

    def bracket(self) -> tuple[Fraction, Fraction]:
        """Two binary fractions on either side, which agree to about 64 bits."""
        top, bottom = self.square.as_integer_ratio()
        scale = Fraction(2) ** (64 + (bottom.bit_length() - top.bit_length()) // 2)
        whole = isqrt(int(self.square * scale * scale))
        return whole / scale, (whole + 1) / scale


def square_root(square: Fraction) -> Fraction | Surd:
    root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
    return root if root * root == square else Surd(square)
