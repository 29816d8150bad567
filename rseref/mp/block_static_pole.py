"""A homogeneous sphere: the static pole of its Green's function, Section IV C and Appendix C."""

from mpmath import mp

from rseref.errors import InputError
from rseref.mp.block_states import BlockStates
from rseref.mp.block_waves import Side, Surface, is_below, is_inside
from rseref.mp.checks import Matrix, Number
from rseref.mp.precision import precise


class BlockStaticPole(BlockStates):
    """The third part of `Block`. Nothing here depends on eps (on mu, for TM)."""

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
        return self._powers(1, 0, r) if is_inside(r, surface) else self._powers(A, B, r)

    def _potential_right(self, r: Number, surface: Surface = "inside") -> tuple[Number, Number]:
        """f_R and r f_R', before (C14): C~ r^l + D~ r^(-l-1) inside, and r^(-l-1) outside."""
        _, _, C, D = self._static_constants()
        return self._powers(C, D, r) if is_inside(r, surface) else self._powers(0, 1, r)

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
        require_inside("g_bar", r, rp)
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


def require_inside(what: str, *radii: Number) -> None:
    if max(radii) > 1:
        raise InputError(f"{what} is defined inside the sphere only: a radius must be 1 or less")
