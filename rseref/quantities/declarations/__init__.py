"""Each quantity, declared once for the command line, the recipes and the comparison."""

from rseref.errors import InputError, quoted
from rseref.quantities.declarations import expansion, radial, series, shapes, space
from rseref.quantities.schema import Quantity

QUANTITIES: dict[str, Quantity] = {
    quantity.name: quantity
    for family in (radial, series, expansion, space, shapes)
    for quantity in family.DECLARED
}


def quantity_named(name: object) -> Quantity:
    if not isinstance(name, str) or name not in QUANTITIES:
        raise InputError(f"unknown quantity {quoted(name)}; there are {', '.join(QUANTITIES)}")
    return QUANTITIES[name]
