"""A homogeneous sphere: the three sets of static modes of Appendix C."""

from functools import partial

from mpmath import mp

from rseref.mp import robin
from rseref.mp.block_static_pole import BlockStaticPole, require_inside
from rseref.mp.checks import Matrix, Number
from rseref.mp.precision import precise, zero_near
from rseref.mp.riccati import riccati_j


class BlockStaticModes(BlockStaticPole):
    """The fourth part of `Block`."""

    def _boundary_constant(self, static_set: int) -> Number:
        """The h for which the set's secular equation is lambda j' + h j = 0."""
        l, mu = self.l, self._constant_mu()
        self._static_denominator()
        return {1: (l + 1) / mu, 2: mu * l + 1, 3: mp.inf}[static_set]

    @precise
    def static_secular(self, static_set: int, lam: Number) -> Number:
        """The function whose zeros are the eigenvalues of a static set. With j = j_l(lambda):

        set 1: lambda mu j' + (l+1) j, (C18);   set 2: lambda j' + (mu l + 1) j, (C23);
        set 3: j, (C27).

        Parameters
        ----------
        static_set : {1, 2, 3}
            The set.
        lam : number
            lambda R.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").static_secular(1, 7))
        0.197602479784699
        """
        l, mu = self.l, self._constant_mu()
        j, lam_dj = _spherical_bessel(l, lam)
        return {1: mu * lam_dj + (l + 1) * j, 2: lam_dj + (mu * l + 1) * j, 3: j}[static_set]

    @precise
    def static_eigenvalues(self, static_set: int, count: int) -> list[Number]:
        """The zeros of (C18), (C23) or (C27) of least modulus, without lambda = 0.

        Unless mu is positive they can be imaginary or complex. Of each pair +-lambda this is the
        one with Re lambda > 0, or with Im lambda > 0 on the imaginary axis.

        Parameters
        ----------
        static_set : {1, 2, 3}
            The set.
        count : int
            How many.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(*Block(eps=1, mu=8, l=5, pol="TE").static_eigenvalues(1, 2))
        7.05263299049112 11.1595042106805
        """
        l, h = self.l, self._boundary_constant(static_set)
        roots = []
        for guess in robin.rough_roots(l, h, count):
            if abs(guess.imag) > 1:  # the condition grows exponentially there, and this does not
                root = zero_near(lambda x: robin.log_slope(l, x) + h, guess)
            else:
                root = zero_near(partial(robin.condition, l, h), guess)
            roots.append(-root if root.real < 0 else root)
        return sorted(roots, key=abs)[:count]

    @precise
    def static_amplitude_squared(self, static_set: int, lam: Number) -> Number:
        """A_lambda^2 = 2 / (mu lambda^2 [j_l^2 - j_(l-1) j_(l+1)]), (C35), in every set.

        Sets 2 and 3 have one more mode, with lambda = 0. Its A^2 is
        (mu - 1) / (mu (mu l + l + 1)), after (C25), and 1 / (mu l + l + 1), after (C33).

        Parameters
        ----------
        static_set : {1, 2, 3}
            The set.
        lam : number
            One of its eigenvalues, or 0 for that mode; in set 1 its amplitude is 0.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").static_amplitude_squared(3, 0))
        0.0217391304347826
        """
        l, mu = self.l, self._constant_mu()
        if not lam:
            return {1: 0, 2: (mu - 1) / mu, 3: 1}[static_set] / self._static_denominator()
        lower, j, upper = (_spherical_bessel(order, lam)[0] for order in (l - 1, l, l + 1))
        return 2 / (mu * lam**2 * (j**2 - lower * upper))

    @precise
    def static_potential(self, static_set: int, lam: Number, r: Number) -> tuple[Number, Number]:
        """psi and r psi' of a static mode: psi = A_lambda j_l(lambda r), (C34), or A_0 r^l.

        Outside the sphere, set 1 goes on as psi(1) r^(-l-1), (C17). A is the principal root.

        Parameters
        ----------
        static_set, lam
            As in `static_amplitude_squared`.
        r : number
            The radius r / R.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(*Block(eps=1, mu=8, l=5, pol="TE").static_potential(2, 0, 0.5))
        0.00430997878412008 0.0215498939206004
        """
        if static_set != 1:
            require_inside(f"static set {static_set}", r)
        l, A = self.l, mp.sqrt(self.static_amplitude_squared(static_set, lam))
        if r > 1:
            psi = A * _spherical_bessel(l, lam)[0] * r ** (-l - 1)
            return psi, -(l + 1) * psi
        shape, r_slope = _spherical_bessel(l, lam * r) if lam else (r**l, l * r**l)
        return A * shape, A * r_slope

    @precise
    def static_field(self, static_set: int, lam: Number, r: Number) -> Matrix:
        """The field of a static mode, F = -(0, alpha psi, r psi'), (69).

        Parameters
        ----------
        static_set, lam, r
            As in `static_potential`.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(*Block(eps=1, mu=8, l=5, pol="TE").static_field(2, 0, 0.5))
        0.0 -0.0236067260243126 -0.0215498939206004
        """
        psi, r_slope = self.static_potential(static_set, lam, r)
        return -mp.matrix([0, self._alpha() * psi, r_slope])

    @precise
    def g_series(self, static_set: int, count: int, r: Number, rp: Number) -> Number:
        """A partial sum of g = -sum of psi(r) psi(r'): (C20), (C25) or (C33).

        With phi = lambda psi, (C15), the sum over set 1 is also (62).

        Parameters
        ----------
        static_set, count
            As in `static_eigenvalues`. The mode with lambda = 0 is added.
        r, rp : number
            The radii r / R and r' / R, inside the sphere.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").g_series(1, 20, 0.5, 0.6))
        -0.00775419903106912
        """
        require_inside("the series of g", r, rp)
        modes = [mp.zero, *self.static_eigenvalues(static_set, count)]
        return -mp.fsum(self._potentials_product(static_set, lam, r, rp) for lam in modes)

    @precise
    def g_tilde_series(self, count: int, r: Number, rp: Number) -> Number:
        """A partial sum of (62) for g~, over set 2: g~ = -mu^2 r r' sum of psi(r) psi(r').

        Parameters
        ----------
        count, r, rp
            As in `g_series`; the mode with lambda = 0 takes no part.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").g_tilde_series(20, 0.5, 0.6))
        -0.147741464646768
        """
        require_inside("the series of g~", r, rp)
        terms = (self._potentials_product(2, x, r, rp) for x in self.static_eigenvalues(2, count))
        return -(self._constant_mu() ** 2) * r * rp * mp.fsum(terms)

    def _potentials_product(self, static_set: int, lam: Number, r: Number, rp: Number) -> Number:
        here, there = (self.static_potential(static_set, lam, x)[0] for x in (r, rp))
        if static_set == 3 and lam and 1 in (r, rp):
            return mp.zero  # (C27), which a rounded lambda would not show
        return here * there


def _spherical_bessel(l: int, x: Number) -> tuple[Number, Number]:
    """j_l(x) and x j_l'(x). The order is above 0 wherever x can be 0."""
    if not x:
        return mp.zero, mp.zero
    J, dJ = riccati_j(l, x)
    return J / x, dJ - J / x
