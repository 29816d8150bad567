"""A homogeneous sphere: its resonant states and their normalization, Section IV B."""

from mpmath import mp

from rseref.mp.block_waves import BlockWaves, Surface, is_inside
from rseref.mp.checks import Matrix, Number, is_function
from rseref.mp.precision import precise, principal_root, zero_near
from rseref.mp.riccati import riccati_h, riccati_j
from rseref.mp.shell_integrals import integral_i1, integral_i2


class BlockStates(BlockWaves):
    """The second part of `Block`."""

    def _is_dispersive(self) -> bool:
        return any(map(is_function, self.inputs))

    @precise
    def state_near(self, k: Number) -> Number:
        """A zero k_n of the secular function (90), by the secant method from a close guess.

        ``mpmath.findroot(block.secular, k)`` does the same at low l. It tests the absolute size of
        D, which at high l is huge or tiny everywhere.

        Parameters
        ----------
        k : number
            The guess.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=8, l=5, pol="TM").state_near(3.2))
        (3.19805527843958 - 0.00312121218351843j)
        """

        def even_in_n(z: Number) -> Number:  # n changes sign where eps mu crosses the negative axis
            return self.secular(z) / self.materials(z)[2] ** (self.l + 1)

        k = zero_near(even_in_n, k)
        if abs(k.imag) < mp.sqrt(mp.eps) * abs(k):
            # On the real axis each part of D is accurate by itself. So a Newton step from there
            # gives Im k of a narrow state, however far below the rounding error of Re k it is.
            k = k.real - even_in_n(k.real) / mp.diff(even_in_n, k.real)
        return k

    @precise
    def amplitude_squared(self, k: Number) -> Number:
        """A_n^2 of the state with wave number k. With J and J' at z = nk, (93) is

        1 / A^2 = (eps - 1) J^2 + eps (mu - 1) [alpha^2 J^2 / z^2 + J'^2 / mu].

        If a material is a function of k, the norm (63) has d(k eps)/dk and d(k mu)/dk in place of
        eps and mu. That adds k (d eps/dk) I1 + k (d mu/dk) beta^2 I2, taken at p = q = nk.

        Parameters
        ----------
        k : number
            A zero of `secular`. At any other k this is the function A^2 of (93), and no norm.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> drude = Block(eps=lambda k: 1 - 16 / (25 * k**2), l=1, pol="TM")
        >>> print(drude.amplitude_squared(drude.state_near(0.43 - 0.01j)))
        (2.78538344373841 - 0.217197733477964j)
        """
        eps, mu, n, beta = self.materials(k)
        l, z = self.l, n * k
        J, dJ = riccati_j(l, z)
        norm = (eps - 1) * J**2 + eps * (mu - 1) * (l * (l + 1) * J**2 / z**2 + dJ**2 / mu)
        if self._is_dispersive():
            # A step along the imaginary axis keeps A^2 real for a state on that axis.
            d_eps = mp.diff(lambda x: self.materials(x)[0], k, direction=1j)
            d_mu = mp.diff(lambda x: self.materials(x)[1], k, direction=1j)
            norm += k * d_eps * integral_i1(l, z, z, 0, 1)
            norm += k * d_mu * beta**2 * integral_i2(l, z, z, 0, 1)
        return 1 / norm

    @precise
    def field(self, k: Number, r: Number, *, surface: Surface = "inside") -> Matrix:
        """The normalized field (E, K, M) of the state with wave number k, (91) and (C12):

        A (J(x), -beta J'(x), -alpha beta J(x) / x) with x = nkr, inside the sphere;
        A J(nk) / H(k) (H(y), -H'(y), -alpha H(y) / y) with y = kr, outside.

        A is the principal square root of A^2.

        Parameters
        ----------
        k, r : number
            A zero of `secular`, and the radius r / R.
        surface : {"inside", "outside"}
            The side meant by r = 1, where the third component jumps.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> block = Block(eps=8, l=5, pol="TM")
        >>> print(block.field(block.state_near(3.2), 0.5)[0])
        (0.383433182780614 - 0.00357130512848732j)
        """
        _, _, n, beta = self.materials(k)
        A = principal_root(self.amplitude_squared(k), k)
        if is_inside(r, surface):
            return A * self._vector(riccati_j, n, beta, k, r)
        B = A * riccati_j(self.l, n * k)[0] / riccati_h(self.l, k)[0]
        return B * self._vector(riccati_h, 1, 1, k, r)
