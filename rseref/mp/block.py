"""A homogeneous sphere in vacuum, by the closed forms of Section IV and Appendix C.

`Block` follows the paper's order: the solutions and the Green's function, the resonant states, the
static pole, the static modes, and the series.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Literal

from mpmath import mp

from rseref.errors import InputError
from rseref.mp import checks, robin
from rseref.mp.bessel import riccati_h, riccati_j
from rseref.mp.checks import Matrix, Number, Side, Surface, is_below, is_function
from rseref.mp.precision import precise, principal_root, zero_near
from rseref.mp.shell_integrals import integral_i1, integral_i2


class Block:
    """A homogeneous sphere of radius 1 in vacuum, for one l and one polarization.

    A vector is (E, K, M) of (91): r (E_1, iH_2, iH_3) for TE and r (iH_1, E_2, E_3) for TM. Its
    index, and those of a 3 x 3 matrix, count from 0. In the formulas, J and H are `riccati_j` and
    `riccati_h`, alpha^2 = l (l+1), and eps, mu, n and beta are those of `materials`.

    Parameters
    ----------
    eps, mu : number or callable
        The permittivity and permeability of the sphere, complex or negative if need be. A
        dispersive material is a function of kR that computes with mpmath numbers.
    l : int
        The angular momentum, 1 or more.
    pol : {"TE", "TM"}
        The polarization.

    Examples
    --------
    >>> from rseref.mp import Block
    >>> block = Block(eps=8, mu=1, l=5, pol="TM")
    >>> print(block.amplitude_squared(block.state_near(3.2)))
    (1.15001292125397 - 0.0119437110866824j)
    """

    def __init__(
        self,
        eps: Number | Callable[[Number], Number],
        mu: Number | Callable[[Number], Number] = 1,
        *,
        l: int,
        pol: Literal["TE", "TM"],
    ) -> None:
        self.l = checks.whole(l, "l", 1, checks.MOST_L)
        self.pol = checks.choice(pol, "pol", ("TE", "TM"))
        for name, material in (("eps", eps), ("mu", mu)):
            if not checks.is_function(material):
                checks.nonzero(material, name)
        self.inputs = eps, mu

    def __repr__(self) -> str:
        eps, mu = self.inputs
        return f"Block(eps={eps!r}, mu={mu!r}, l={self.l}, pol={self.pol!r})"

    def _alpha(self) -> Number:
        """alpha = sqrt(l (l+1)), (27)."""
        return mp.sqrt(self.l * (self.l + 1))

    # The left and right solutions, and the Green's function: Section IV A.

    @precise
    def materials(self, k: Number) -> tuple[Number, Number, Number, Number]:
        """eps, mu, n = sqrt(eps mu) and beta = n / mu of (86), as the formulas use them.

        For TM, eps and mu are exchanged, (30). The paper's beta = sqrt(eps / mu) is the same for
        positive materials, but it can have the wrong sign for others.

        Parameters
        ----------
        k : number
            The wave number kR, which matters only if a material is a function of it.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(*Block(eps=4, l=1, pol="TM").materials(1))
        1.0 4.0 2.0 0.5
        """
        eps = checks.material_at(self.inputs[0], k, "eps")
        mu = checks.material_at(self.inputs[1], k, "mu")
        if self.pol == "TM":
            eps, mu = mu, eps
        n = mp.sqrt(eps * mu)
        return eps, mu, n, n / mu

    @precise
    def secular(self, k: Number) -> Number:
        """D(k) = beta H(k) J'(nk) - H'(k) J(nk), (90). Its zeros are the resonant states.

        Parameters
        ----------
        k : number
            The wave number kR, real or complex.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=8, l=5, pol="TM").secular(3))
        (-0.0750444995006281 - 4.48503677085947j)
        """
        _, _, n, beta = self.materials(k)
        (J, dJ), (H, dH) = riccati_j(self.l, n * k), riccati_h(self.l, k)
        return beta * H * dJ - dH * J

    @precise
    def coefficients(self, k: Number) -> dict[str, Number]:
        """B1, B2, B3 and C of the solutions (87), from (C4) and the equations after it:

        B1 = [J(nk) H'(k) - beta J'(nk) H(k)] / i = i D,
        B2 = -[J(nk) J'(k) - beta J'(nk) J(k)] / i,
        B3 = -i beta / D,   which corrects a misprint,
        C = -[beta H(k) H'(nk) - H'(k) H(nk)] / D.

        Parameters
        ----------
        k : number
            The wave number kR.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=3, mu=5, l=3, pol="TE").coefficients(1.5)["B3"])
        (0.121149786305293 + 0.00219784705345854j)
        """
        _, _, n, beta = self.materials(k)
        (Jn, dJn), (Hn, dHn) = riccati_j(self.l, n * k), riccati_h(self.l, n * k)
        (J, dJ), (H, dH) = riccati_j(self.l, k), riccati_h(self.l, k)
        D = beta * H * dJn - dH * Jn
        return {
            "B1": 1j * D,
            "B2": 1j * (Jn * dJ - beta * dJn * J),
            "B3": -1j * beta / D,
            "C": -(beta * H * dHn - dH * Hn) / D,
        }

    @precise
    def mie(self, k: Number) -> Number:
        """-B2 / B1 of (87): Mie's a_l for TM and b_l for TE, as Bohren and Huffman define them.

        Parameters
        ----------
        k : number
            The size parameter kR.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=-2, l=1, pol="TM").mie(0.1))
        (0.00692995550365435 + 0.0829574060610125j)
        """
        c = self.coefficients(k)
        return -c["B2"] / c["B1"]

    def _vector(self, function: Number, n: Number, beta: Number, k: Number, r: Number) -> Matrix:
        """(F(x), -beta F'(x), -alpha beta F(x) / x) with x = n k r, for F = J or H, (88)."""
        x = n * k * r
        F, dF = function(self.l, x)
        return mp.matrix([F, -beta * dF, -self._alpha() * beta * F / x if F else 0])

    @precise
    def left(self, k: Number, r: Number, *, surface: Surface = "inside") -> Matrix:
        """The regular solution F_L, (88). Its first component is, by (87),

        J(nkr) inside the sphere, and B1 J(kr) + B2 H(kr) outside.

        Parameters
        ----------
        k, r : number
            The wave number kR and the radius r / R.
        surface : {"inside", "outside"}
            The side meant by r = 1, where the third component jumps.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(*Block(eps=3, mu=5, l=3, pol="TE").left(1.5, 0.5))
        0.414988696020424 -0.328541592596734 -0.38335013657287
        """
        _, _, n, beta = self.materials(k)
        if _is_inside(r, surface):
            return self._vector(riccati_j, n, beta, k, r)
        c = self.coefficients(k)
        J, H = (self._vector(function, 1, 1, k, r) for function in (riccati_j, riccati_h))
        return c["B1"] * J + c["B2"] * H

    @precise
    def right(self, k: Number, r: Number, *, surface: Surface = "inside") -> Matrix:
        """The outgoing solution F_R, (89). Its first component is, by (87),

        C J(nkr) + H(nkr) inside the sphere, and B3 H(kr) outside.

        Parameters
        ----------
        k, r, surface
            As in `left`; r cannot be 0.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=3, mu=5, l=3, pol="TE").right(1.5, 0.5)[0])
        (0.00786590789241509 - 2.1689664329867j)
        """
        _, _, n, beta = self.materials(k)
        c = self.coefficients(k)
        if not _is_inside(r, surface):
            return c["B3"] * self._vector(riccati_h, 1, 1, k, r)
        J, H = (self._vector(function, n, beta, k, r) for function in (riccati_j, riccati_h))
        return c["C"] * J + H

    @precise
    def green(
        self, k: Number, r: Number, rp: Number, *, side: Side = "below", surface: Surface = "inside"
    ) -> Matrix:
        """The regular part of the 3 x 3 Green's function (47), with W = i beta, (C5):

        F_L(r) (x) F_R(r') / W if r < r', and F_R(r) (x) F_L(r') / W if r > r'.

        The whole function also has delta(r - r') / (k mu(r)) in its last diagonal element.

        Parameters
        ----------
        k, r, rp : number
            The wave number kR, and the radii r / R and r' / R.
        side : {"below", "above"}
            At r = r', whether r is just below or just above r'.
        surface : {"inside", "outside"}
            The side meant by a radius of 1.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").green(3, 0.5, 0.6)[0, 0])
        (-2.02710883525034 - 0.00768606539638726j)
        """
        _, _, _, beta = self.materials(k)
        first, second = (
            (self.left, self.right) if is_below(r, rp, side) else (self.right, self.left)
        )
        return first(k, r, surface=surface) * second(k, rp, surface=surface).T / (1j * beta)

    # The resonant states and their normalization: Section IV B.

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
        if _is_inside(r, surface):
            return A * self._vector(riccati_j, n, beta, k, r)
        B = A * riccati_j(self.l, n * k)[0] / riccati_h(self.l, k)[0]
        return B * self._vector(riccati_h, 1, 1, k, r)

    # The static pole: Section IV C and Appendix C. It does not depend on eps (on mu, for TM).

    def _constant_mu(self) -> Number:
        if self._is_dispersive():
            raise InputError(
                "the static pole and the series need constant materials, not functions of k"
            )
        return self.materials(mp.one)[1]

    def _static_denominator(self) -> Number:
        """mu l + l + 1, which is minus the Wronskian of g, after (C14)."""
        total = self._constant_mu() * self.l + self.l + 1
        if abs(total) <= 4 * mp.eps * (self.l + 1):  # 0, but for the rounding of mu
            weight = "mu" if self.pol == "TE" else "eps"
            raise InputError(f"{weight} l + l + 1 = 0: a state lies on the static pole k = 0")
        return total

    def _static_constants(self) -> tuple[Number, Number, Number, Number]:
        """A~, B~, C~ and D~ of (C14)."""
        l, mu = self.l, self._constant_mu()
        A = self._static_denominator() / (2 * l + 1)
        B = -(mu - 1) * l / (2 * l + 1)
        return A, B, -(l + 1) * B / (l * mu), A / mu

    def _potential_left(self, r: Number, surface: Surface = "inside") -> tuple[Number, Number]:
        """f_L and r f_L', before (C14): r^l inside, and A~ r^l + B~ r^(-l-1) outside."""
        A, B, _, _ = self._static_constants()
        return self._powers(1, 0, r) if _is_inside(r, surface) else self._powers(A, B, r)

    def _potential_right(self, r: Number, surface: Surface = "inside") -> tuple[Number, Number]:
        """f_R and r f_R', before (C14): C~ r^l + D~ r^(-l-1) inside, and r^(-l-1) outside."""
        _, _, C, D = self._static_constants()
        return self._powers(C, D, r) if _is_inside(r, surface) else self._powers(0, 1, r)

    def _powers(self, a: Number, b: Number, r: Number) -> tuple[Number, Number]:
        rising, falling = a * r**self.l, b * r ** (-self.l - 1) if b else 0
        return rising + falling, self.l * rising - (self.l + 1) * falling

    @precise
    def g(self, r: Number, rp: Number) -> Number:
        """The scalar Green's function of (52): g = -f_L(r<) f_R(r>) / (mu l + l + 1).

        f_L and f_R are the sums of r^l and r^(-l-1) before (C14). Inside the sphere this is (94).

        Parameters
        ----------
        r, rp : number
            The radii r / R and r' / R, inside or outside the sphere.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").g(0.5, 0.6))
        -0.0076365301024198
        """
        inner, outer = (r, rp) if is_below(r, rp) else (rp, r)
        f_L, f_R = self._potential_left(inner)[0], self._potential_right(outer)[0]
        return -f_L * f_R / self._static_denominator()

    @precise
    def g_tilde(self, r: Number, rp: Number) -> Number:
        """The scalar Green's function of (55): g~ = -mu f~_L(r<) f~_R(r>) / (mu l + l + 1), with

        f~_L = r^(l+1) inside, and D~ r^(l+1) + C~ r^-l outside;
        f~_R = B~ r^(l+1) + A~ r^-l inside, and r^-l outside.

        The constants are (C14). Inside the sphere this is (94). It is the limit of G11 / k, (56).

        Parameters
        ----------
        r, rp : number
            The radii r / R and r' / R, inside or outside the sphere.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").g_tilde(0.5, 0.6))
        -0.145733899705591
        """
        l, (A, B, C, D) = self.l, self._static_constants()
        a, b = (r, rp) if is_below(r, rp) else (rp, r)
        f_L = a ** (l + 1) if a <= 1 else D * a ** (l + 1) + C * a**-l
        f_R = B * b ** (l + 1) + A * b**-l if b < 1 else b**-l
        return -self._constant_mu() * f_L * f_R / self._static_denominator()

    @precise
    def g_bar(self, r: Number, rp: Number) -> Number:
        """The Green's function of static set 3, which vanishes on the surface, (C31):

        g-bar = [xi(r) xi(r') - xi(r<) eta(r>)] / (2l + 1), with xi = r^l and eta = r^(-l-1), (95).

        Parameters
        ----------
        r, rp : number
            The radii r / R and r' / R, inside the sphere.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").g_bar(0.5, 0.6))
        -0.0606696321237062
        """
        _require_inside("g_bar", r, rp)
        l, (inner, outer) = self.l, (r, rp) if is_below(r, rp) else (rp, r)
        return inner**l * (outer**l - outer ** (-l - 1)) / (2 * l + 1)

    @precise
    def c_squared(self) -> Number:
        """c^2 = alpha^2 (mu - 1) / (mu (mu l + l + 1)), (97).

        It links the diagonal of the static residue: R22 + R33 = c^2 xi(r) xi(r'), (96).

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").c_squared())
        0.570652173913043
        """
        l, mu = self.l, self._constant_mu()
        return l * (l + 1) * (mu - 1) / (mu * self._static_denominator())

    @precise
    def static_residue(
        self, r: Number, rp: Number, *, side: Side = "below", surface: Surface = "inside"
    ) -> Matrix:
        """The regular part of the residue of G at k = 0, a 3 x 3 matrix, (50) and (51):

        R = -(0, alpha, r d/dr) (x) (0, alpha, r' d/dr') g(r, r').

        The whole residue also has delta(r - r') / mu(r) in its last diagonal element.

        Parameters
        ----------
        r, rp, side, surface
            As in `green`.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").static_residue(0.5, 0.6)[2, 2])
        -0.227709218289985
        """
        if is_below(r, rp, side):
            factors = self._potential_left(r, surface), self._potential_right(rp, surface)
        else:
            factors = self._potential_right(r, surface), self._potential_left(rp, surface)
        here, there = (mp.matrix([0, self._alpha() * f, r_df]) for f, r_df in factors)
        return here * there.T / self._static_denominator()

    # The three sets of static modes: Appendix C.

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
            _require_inside(f"static set {static_set}", r)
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
        _require_inside("the series of g", r, rp)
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
        _require_inside("the series of g~", r, rp)
        terms = (self._potentials_product(2, x, r, rp) for x in self.static_eigenvalues(2, count))
        return -(self._constant_mu() ** 2) * r * rp * mp.fsum(terms)

    def _potentials_product(self, static_set: int, lam: Number, r: Number, rp: Number) -> Number:
        here, there = (self.static_potential(static_set, lam, x)[0] for x in (r, rp))
        if static_set == 3 and lam and 1 in (r, rp):
            return mp.zero  # (C27), which a rounded lambda would not show
        return here * there

    # The four Mittag-Leffler series: Sections III E and IV C.

    @precise
    def state_term(self, version: int, k_n: Number, k: Number, r: Number, rp: Number) -> Matrix:
        """All that one resonant state adds to a series. With F = (E, K, M) at r and F' at r':

        1, (68): F (x) F' / (k - k_n);
        2, (75): the same, less F (x) F' / k;
        3, (78): the same as 1, less (0, K, M) (x) (0, K', M') / k, plus K K' / k in element 22;
        4, (98): the same as 3, plus M M' / k in element 22.

        Parameters
        ----------
        version : {1, 2, 3, 4}
            The series.
        k_n : number
            The wave number of the state, a zero of `secular`.
        k, r, rp : number
            The wave number kR, and the radii r / R and r' / R inside the sphere.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> block = Block(eps=1, mu=8, l=5, pol="TE")
        >>> print(block.state_term(4, block.state_near(3.2), 3, 0.5, 0.6)[1, 1])
        (-0.088760538200011 - 0.000546197717893531j)
        """
        self._require_series(r, rp)
        F, Fp = self.field(k_n, r), self.field(k_n, rp)
        term = F * Fp.T / (k - k_n)
        if version == 2:
            term -= F * Fp.T / k
        if version in (3, 4):
            term -= mp.matrix([0, F[1], F[2]]) * mp.matrix([0, Fp[1], Fp[2]]).T / k
            term[1, 1] += F[1] * Fp[1] / k
        if version == 4:
            term[1, 1] += F[2] * Fp[2] / k
        return term

    @precise
    def static_term(
        self, version: int, lam: Number, k: Number, r: Number, rp: Number, static_set: int = 1
    ) -> Matrix:
        """What one static mode adds to a series:

        1, (68): F_lambda (x) F_lambda' / k, with the field (69);
        2, (75): nothing;
        3, (78): alpha^2 psi(r) psi(r') / k in element 22;
        4, (98): c^2 xi(r) xi(r') / k in element 22 for lambda = 0, and nothing for other modes.

        Parameters
        ----------
        version, k, r, rp
            As in `state_term`.
        lam, static_set
            As in `static_amplitude_squared`.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> print(Block(eps=1, mu=8, l=5, pol="TE").static_term(4, 0, 3, 0.5, 0.6)[1, 1])
        0.000462228260869565
        """
        self._require_series(r, rp)
        l, term = self.l, mp.zeros(3)
        if version == 1:
            term = self.static_field(static_set, lam, r) * self.static_field(static_set, lam, rp).T
        if version == 3:
            term[1, 1] = l * (l + 1) * self._potentials_product(static_set, lam, r, rp)
        if version == 4 and not lam:
            term[1, 1] = self.c_squared() * r**l * rp**l
        return term / k

    @precise
    def series(
        self,
        version: int,
        states: Iterable[Number],
        k: Number,
        r: Number,
        rp: Number,
        static_set: int = 1,
        static_modes: int | Iterable[Number] | None = None,
    ) -> Matrix:
        """A partial sum of (68), (75), (78) or (98), without its delta functions: a 3 x 3 matrix.

        It is the sum of `state_term` over the states and of `static_term` over the static modes.

        Parameters
        ----------
        version, k, r, rp
            As in `state_term`.
        states : list of numbers
            The k_n to sum over. No mirror state -conj(k_n) is added for you.
        static_set : {1, 2, 3}
            The set of static modes in series 1 and 3.
        static_modes : int or list of numbers, optional
            How many of them, or their eigenvalues; by default as many as there are states. The
            mode with lambda = 0 is always added.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> block = Block(eps=1, mu=8, l=5, pol="TE")
        >>> k_n = block.state_near(3.2)
        >>> print(block.series(3, [k_n, -k_n.conjugate()], 3, 0.5, 0.6)[1, 1])
        (-0.02155081621486 - 0.000270804800696067j)
        """
        states = list(states)
        modes = len(states) if static_modes is None else static_modes
        if version in (2, 4):
            modes = []
        elif isinstance(modes, int):
            modes = self.static_eigenvalues(static_set, modes)
        total = self.static_term(version, mp.zero, k, r, rp, static_set)
        for lam in modes:
            total += self.static_term(version, lam, k, r, rp, static_set)
        for k_n in states:
            total += self.state_term(version, k_n, k, r, rp)
        return total

    @precise
    def scalar_series(
        self, states: Iterable[Number], k: Number, r: Number, rp: Number
    ) -> dict[str, Number]:
        """Partial sums of the series in P = E_n(r) E_n(r'), each under the name of its limit:

        "G11": P / (k - k_n), (66);   "G11/k": P / (k_n (k - k_n)), (70);
        "G11/k^2": P / (k_n^2 (k - k_n)) - P / (k k_n^2), (73);   "gt": -P / k_n^2, which gives g~;
        "sum-rule": P / k_n, which gives 0, (72);
        "closure": eps P, (71), integrated over r' against J(nkr') / J(nkr), which gives 1.

        Parameters
        ----------
        states, k, r, rp
            As in `series`; r cannot be 0.

        Examples
        --------
        >>> from rseref.mp import Block
        >>> block = Block(eps=1, mu=8, l=5, pol="TE")
        >>> print(block.scalar_series([block.state_near(3.2)], 3, 0.5, 0.6)["G11"])
        (-1.4793413594858 + 0.00285432247312703j)
        """
        self._require_series(r, rp)
        eps, _, n, _ = self.materials(k)
        sums = dict.fromkeys(("G11", "G11/k", "G11/k^2", "gt", "sum-rule", "closure"), mp.zero)
        for k_n in states:
            E = self.field(k_n, r)[0]
            P = E * self.field(k_n, rp)[0]
            sums["G11"] += P / (k - k_n)
            sums["G11/k"] += P / (k_n * (k - k_n))
            sums["G11/k^2"] += P / (k_n**2 * (k - k_n)) - P / (k * k_n**2)
            sums["gt"] -= P / k_n**2
            sums["sum-rule"] += P / k_n
            A = principal_root(self.amplitude_squared(k_n), k_n)
            sums["closure"] += eps * E * A * integral_i1(self.l, n * k_n, n * k, 0, 1)
        sums["closure"] /= self.left(k, r)[0]
        return sums

    def _require_series(self, r: Number, rp: Number) -> None:
        _require_inside("a series", r, rp)
        self._static_denominator()
        if not r and not rp:
            raise InputError("r and rp cannot both be 0")


def _is_inside(r: Number, surface: Surface = "inside") -> bool:
    return bool(r < 1 or (r == 1 and surface == "inside"))


def _require_inside(what: str, *radii: Number) -> None:
    if max(radii) > 1:
        raise InputError(f"{what} is defined inside the sphere only: a radius must be 1 or less")


def _spherical_bessel(l: int, x: Number) -> tuple[Number, Number]:
    """j_l(x) and x j_l'(x). The order is above 0 wherever x can be 0."""
    if not x:
        return mp.zero, mp.zero
    J, dJ = riccati_j(l, x)
    return J / x, dJ - J / x
