"""A change of eps and mu inside or outside a shape."""

from collections.abc import Iterator
from dataclasses import dataclass

from rseref.errors import InputError
from rseref.expansion.perturbation import NO_CHANGE, Change, makes_zero
from rseref.expansion.shaped.strata import Stratum, strata_of
from rseref.model.shapes import Shape
from rseref.model.system import System


@dataclass(frozen=True)
class ShapedChange:
    """`changes` holds that of "eps" and of "mu": a polynomial in r, or a function of x, y and z.

    With no shape they fill the basis sphere, which is `system`.
    """

    system: System
    shape: Shape | None
    outside: bool
    changes: dict[str, Change]

    @property
    def changed(self) -> list[str]:
        """The names of the materials that change."""
        return [name for name, change in self.changes.items() if change != NO_CHANGE]

    @property
    def has_function(self) -> bool:
        return any(callable(change) for change in self.changes.values())

    @property
    def is_constant(self) -> bool:
        return all(not callable(change) and len(change) == 1 for change in self.changes.values())

    @property
    def is_real(self) -> bool:
        return all(not callable(p) and not any(c.im for c in p) for p in self.changes.values())

    def strata(self, bits: int = 128) -> Iterator[Stratum]:
        """Those in which anything changes. Irrational edges are rounded to `bits` bits."""
        for stratum in strata_of(self.shape, self.system.radii, bits):
            if stratum.cuts or stratum.starts_inside != self.outside:
                yield stratum

    def region(self, stratum: Stratum) -> int:
        """The layer of the basis that holds a stratum."""
        return self.system.point(stratum.end).region

    def check(self) -> None:
        """Refuse a change that has no room, or that makes a material 0."""
        strata = list(self.strata())
        if not strata:
            raise InputError("the shape fills the basis sphere, so nothing lies outside it")
        for stratum in strata:
            layer = self.system.layers[self.region(stratum)]
            for name, change in self.changes.items():
                material = getattr(layer, name)[0]
                if not callable(change) and makes_zero(
                    material, change, stratum.start, stratum.end
                ):
                    raise InputError(
                        f"{name} + d{name} is 0 in the changed region, and the wave equation "
                        "divides by it"
                    )
