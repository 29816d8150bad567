"""The elements of the eigenproblems. They run on numbers, arrays and symbols alike.

`delta` is 1 on the diagonal and 0 off it; `root_n` and `root_m` are square roots of k_n and k_m.
"""

from rseref.arithmetic.base import Value


def element_18(delta: Value, root_n: Value, root_m: Value, v: Value) -> Value:
    """delta / k_n + V~_nm / sqrt(k_n k_m), (18). The eigenvalues are 1 / k.

    It is the symmetric form of (k - k_n) c_n = -k sum V~_nm c_m, which is (17) and (85).
    """
    return (delta + v) / root_n / root_m


def element_24(delta: Value, root_n: Value, root_m: Value, u: Value) -> Value:
    """delta k_n - U_nm sqrt(k_n k_m), (24). The eigenvalues are k.

    It is the symmetric form of (k - k_n) d_n = -k_n sum U_nm d_m, (22).
    """
    return (delta - u) * root_n * root_m


def coefficient_18(b: Value, root_n: Value, root: Value) -> Value:
    """c_n = b_n sqrt(k / k_n), from an eigenvector of (18); `root` is sqrt(k)."""
    return b * root / root_n


def coefficient_24(a: Value, root_n: Value, root: Value) -> Value:
    """d_n = a_n sqrt(k_n / k), from an eigenvector of (24); `root` is sqrt(k)."""
    return a * root_n / root


def local_field(material: Value, change: Value) -> Value:
    """P / (P + dP): what a delta function in G does to that component of the field.

    It is the factor in (20) and (23), and the third element of D in (84).
    """
    return material / (change + material)
