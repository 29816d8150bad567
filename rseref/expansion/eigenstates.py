"""From V~ or U to the perturbed wave numbers and coefficients, for a body of any shape."""

from rseref.arithmetic.base import Value
from rseref.expansion.arrays import Array, Arrays
from rseref.expansion.eigenpairs import eigenpairs
from rseref.expansion.sorting import Arrangement, arranged
from rseref.expansion.versions import Version


def symmetric_matrix(la: Arrays, version: Version, k_n: Array, screened: Array) -> Array:
    """The complex symmetric matrix of (18) or (24), from the basis's k_n and V~ or U."""
    roots = la.each(la.ar.sqrt, k_n)
    return version.element(la.identity(len(roots)), roots[:, None], roots, screened)


def wave_number(version: Version, eigenvalue: Value) -> Value:
    """The k of an eigenvalue of that matrix. The map is its own inverse."""
    return 1 / eigenvalue if version.inverts_k else eigenvalue


def eigenstates(
    la: Arrays, version: Version, matrix: Array, *, is_mirrored: bool, with_vectors: bool = False
) -> tuple[Arrangement, Array]:
    """The wave numbers in their order, and if asked for the eigenvectors as columns."""
    values, vectors = eigenpairs(la, matrix, with_vectors=with_vectors)
    found = arranged(la.ar, wave_number(version, values), is_mirrored=is_mirrored)
    return found, vectors[:, found.origins] if with_vectors else None
