"""A homogeneous sphere: the four Mittag-Leffler series, Sections III E and IV C."""

from collections.abc import Iterable

from mpmath import mp

from rseref.errors import InputError
from rseref.mp.block_static_modes import BlockStaticModes
from rseref.mp.block_static_pole import require_inside
from rseref.mp.checks import Matrix, Number
from rseref.mp.precision import precise, principal_root
from rseref.mp.shell_integrals import integral_i1


class Block(BlockStaticModes):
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
        require_inside("a series", r, rp)
        self._static_denominator()
        if not r and not rp:
            raise InputError("r and rp cannot both be 0")
