from rseref.quantities.static_arguments import read_static_basis, read_static_set
from rseref.quantities.static_values import static, static_modes

__all__ = ["read_static_basis", "read_static_set", "static", "static_modes"]
