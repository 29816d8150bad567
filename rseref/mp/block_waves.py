"""A homogeneous sphere: its left and right solutions and its Green's function, Section IV A."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from mpmath import mp

from rseref.errors import InputError
from rseref.mp import checks
from rseref.mp.checks import Matrix, Number
from rseref.mp.precision import precise
from rseref.mp.riccati import riccati_h, riccati_j

Side: TypeAlias = Literal["below", "above"]
Surface: TypeAlias = Literal["inside", "outside"]


class BlockWaves:
    """The first part of `Block`."""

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
        if is_inside(r, surface):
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
        if not is_inside(r, surface):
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


def is_inside(r: Number, surface: Surface = "inside") -> bool:
    return bool(r < 1 or (r == 1 and surface == "inside"))


def is_below(r: Number, rp: Number, side: Side = "below") -> bool:
    if not r and not rp:
        raise InputError("r and rp cannot both be 0")
    return bool(r < rp or (r == rp and side == "below"))
