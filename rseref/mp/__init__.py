"""The paper's formulas in plain mpmath, to read, to copy, and to check the rest of rseref against.

Equation numbers are those of the preprint arXiv:2002.04589 of E. A. Muljarov, Phys. Rev. A 101,
053854 (2020). The radius of the sphere is R = 1, and time goes as exp(-i omega t).

Every function takes and returns mpmath numbers, at the precision of ``mpmath.mp``. It works with
guard digits, and adds more until its result stops changing. That is a check and not a proof.

This package shares no formula with the rest of rseref, and so it can witness the golden tables.

Examples
--------
>>> import mpmath
>>> from rseref.mp import Block
>>> block = Block(eps=8, mu=1, l=5, pol="TM")
>>> k = mpmath.findroot(block.secular, 3.2)
>>> print(mpmath.nstr(k, 8), mpmath.nstr(block.amplitude_squared(k), 8))
(3.1980553 - 0.0031212122j) (1.1500129 - 0.011943711j)
"""

from rseref.mp.bessel import bessel_j, hankel_h, riccati_h, riccati_j
from rseref.mp.block import Block
from rseref.mp.layered import CylinderBlock, LayeredBlock
from rseref.mp.plane_waves import CylinderPlaneWave, PlaneWave
from rseref.mp.power_series import GradedProfile
from rseref.mp.shell_integrals import integral_i1, integral_i2, integral_i3, integrals_j

__all__ = [
    "Block",
    "CylinderBlock",
    "CylinderPlaneWave",
    "GradedProfile",
    "LayeredBlock",
    "PlaneWave",
    "bessel_j",
    "hankel_h",
    "integral_i1",
    "integral_i2",
    "integral_i3",
    "integrals_j",
    "riccati_h",
    "riccati_j",
]
