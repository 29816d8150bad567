"""Nothing false is called proved, and `lambdify` gives the digits that it prints."""

import itertools
import pickle
import random

import mpmath
import pytest
import sympy
from sympy import Eq, I, Matrix, Rational, sqrt

import rseref
from rseref import InputError
from rseref.arithmetic.balls import Balls
from rseref.symbolic import claims, decisions, examples, known_functions
from rseref.symbolic.claims import equated_pairs
from rseref.symbolic.decisions import decide, obstacle_to_reduction
from rseref.symbolic.examples import Examples

s = rseref.symbols()
J, H, dJ, dH, x, l = s.J, s.H, s.dJ, s.dH, s.x, s.l
t, m = sympy.Symbol("t", real=True), sympy.Symbol("m", integer=True)
f = sympy.Function("f")


def prove(claim, equals=0):
    """`rseref.prove` without a process of its own, whose start would take most of the time."""
    answer = claims._answer(pickle.dumps(equated_pairs(claim, equals)))
    if isinstance(answer, InputError):
        raise answer
    return answer


# Neither factor is 0, but their product is.
ZERO_DIVISORS = [
    (sqrt(x**2) + x, sqrt(x**2) - x),
    (1 + (-1) ** l, 1 - (-1) ** l),
    (s.n + sqrt(s.eps) * sqrt(s.mu), s.n - sqrt(s.eps) * sqrt(s.mu)),
    (sqrt(-x) + I * sqrt(x), sqrt(-x) - I * sqrt(x)),
    (sympy.cbrt(x**3) - x, sympy.cbrt(x**3) ** 2 + sympy.cbrt(x**3) * x + x**2),
]
HIDDEN_DIVISIONS = [
    lambda z: z ** (l - 1),
    lambda z: J(1, z * x),
    lambda z: dJ(l + 1, z),
    lambda z: sympy.jn(2, z),
]


@pytest.mark.parametrize("hidden", range(len(HIDDEN_DIVISIONS)))
@pytest.mark.parametrize(("z", "w"), ZERO_DIVISORS, ids=lambda e: str(e)[:20])
def test_the_reducer_never_divides_by_a_zero_divisor(z, w, hidden):
    term = known_functions.Translation()(HIDDEN_DIVISIONS[hidden](z))
    obstacle = obstacle_to_reduction([w * (1 + term) - w * term])
    assert obstacle and "whole sign, parity or branch" in obstacle
    assert obstacle_to_reduction([z * w]) is None


def test_the_claims_that_were_once_proved_are_not():
    z, w = ZERO_DIVISORS[0]
    assert rseref.prove(w * (1 + z ** (l - 1)), w * z ** (l - 1)).status == "refuted"
    z, w = ZERO_DIVISORS[1]
    assert prove(w * (1 + J(1, z * x)), w * J(1, z * x)).status == "refuted"


def test_a_root_in_a_denominator_is_no_obstacle():
    assert prove(1 / (sqrt(x) + 1), (sqrt(x) - 1) / (x - 1))
    assert prove(1 / (2 + (-1) ** l), (2 - (-1) ** l) / 3)
    assert prove(sqrt(1 / (sqrt(x) + 1)) ** 3 * (sqrt(x) + 1), sqrt(1 / (sqrt(x) + 1)))
    assert prove(1 / dH(x), J(x) / (I + dJ(x) * H(x)))


def test_every_entry_of_a_matrix_equation_counts():
    assert prove(Eq(Matrix([0, x]), 0, evaluate=False)).status == "refuted"
    assert prove(Eq(0, Matrix([0, x]), evaluate=False)).status == "refuted"
    assert prove([Eq(x, x), [0, Matrix([0, x])]]).status == "refuted"
    assert prove(Matrix([[x, 1], [2, 3]]), [[x, 1], [2, 3]])
    assert prove(Matrix([x, 1]), [x, 1])


@pytest.mark.parametrize(
    ("claim", "equals", "message"),
    [
        (Eq(Matrix([x, 1]), Matrix([x]), evaluate=False), 0, "shapes"),
        (Eq(Matrix([x, 1]), Matrix([[x, 1]]), evaluate=False), 0, "shapes"),
        (Eq(Matrix([x, 1]), x, evaluate=False), 0, "2 and 1 entries"),
        ([[x, 1], [2]], [[x], [1, 2]], "shapes"),
        ([Matrix([x, 1])], [Matrix([[x, 1]])], "shapes"),
        (Matrix([0, 0]), [0], "2 and 1 entries"),
        (Eq(x + 1, 1), x, "give it alone"),
        ([x - x, []], 0, "empty"),
        (sympy.Order(x), sympy.Order(x), "range of values"),
        (sympy.AccumBounds(0, 1), sympy.AccumBounds(0, 1), "range of values"),
        (sympy.Symbol("big", infinite=True), sympy.Symbol("big", infinite=True), "no finite value"),
        (sympy.oo, sympy.oo, "no finite value"),
    ],
    ids=range(12),
)
def test_sides_that_do_not_match_or_are_no_numbers_are_refused(claim, equals, message):
    with pytest.raises(InputError, match=message):
        prove(claim, equals)


def test_what_does_not_commute_is_not_reordered():
    a, b = (sympy.Function(name, commutative=False)(x) for name in "ab")
    with pytest.raises(InputError, match="does not commute"):
        prove(a * b, b * a)
    assert obstacle_to_reduction([a * b - b * a])


@pytest.mark.parametrize(
    "zero",
    [
        sympy.gamma(x + 1) - x * sympy.gamma(x),
        sympy.erf(x) + sympy.erfc(x) - 1,  # Arb is not asked for erfc
        sympy.log(t**2) - 2 * sympy.log(sympy.Abs(t)),
        sympy.sin(x) ** 2 + sympy.cos(x) ** 2 - 1,
    ],
    ids=["gamma", "erfc", "log", "sin"],
)
def test_a_quotient_that_is_zero_over_zero_everywhere_is_not_proved(zero, monkeypatch):
    monkeypatch.setattr(decisions, "_FINE_BITS", 256)
    assert prove(sympy.expand_mul(x * zero) / zero, x).status == "undecided"
    assert prove(1 / zero, 1 / zero).status == "undecided"
    assert prove(sympy.Mul(zero, 1 / zero, evaluate=False), 1).status == "undecided"


def test_an_argument_that_is_zero_everywhere_is_found_even_if_its_function_is_not_evaluated():
    nu, zero = l + Rational(1, 2), sympy.gamma(l + x + 1) - (l + x) * sympy.gamma(l + x)
    wronskian = J(nu, zero) * dH(nu, zero) - dJ(nu, zero) * H(nu, zero)
    assert obstacle_to_reduction([wronskian - I]) is None
    assert prove(wronskian, I).status == "undecided"


def test_functions_that_are_not_evaluated_may_still_be_in_a_proof():
    g = sympy.Si(x) + sympy.Integral(f(x), x)
    assert prove(g * (x + 1), sympy.expand(g * (x + 1)))
    assert prove((1 / f(x)).diff(x) * (f(x) ** 2 + f(x)), -f(x).diff(x) * (1 + 1 / f(x)))
    nu = l + Rational(1, 2)
    assert prove(J(nu, x) * dH(nu, x) - dJ(nu, x) * H(nu, x), I)


@pytest.mark.parametrize(
    "claim",
    [
        1 + (-1) ** l,
        1 - (-1) ** l,
        sympy.Abs(t) - t,
        sympy.Abs(t) + t,
        (sympy.Abs(m) - m) * (1 + (-1) ** m),
        (sympy.Abs(m) - m) * (1 - (-1) ** m),
        sqrt(x**2) - x,
        sqrt(-x) + I * sqrt(x),
        sympy.conjugate(x) - x,
    ],
    ids=str,
)
@pytest.mark.parametrize("thorough", [False, True])
def test_the_balls_catch_a_reducer_that_proves_everything(claim, thorough, monkeypatch):
    monkeypatch.setattr(decisions, "all_vanish", lambda claims: True)
    assert decide([claim], thorough=thorough).status == "refuted"


def test_the_balls_have_sympys_branch_cuts():
    """Or else a true claim could be refuted on a cut."""
    balls = Balls(128)
    for function in examples._BALL_METHODS:
        order = [Rational(1, 3)] if function.nargs == {2} else []
        for z in (Rational(5, 2), Rational(-5, 2), Rational(-1, 2), 5 * I / 2, -5 * I / 2):
            with balls.working():
                ball = examples.Enclosures({x: z}, balls).ball(function(*order, x))
            wanted = complex(function(*order, z).evalf())
            assert complex(ball) == pytest.approx(wanted, rel=1e-12), (function, z)


def test_a_round_gives_each_symbol_each_sign_and_parity():
    points = list(Examples([x + l + t + m]).round_of_signs())

    def signs(symbol):
        return {tuple(map(sympy.sign, point[symbol].as_real_imag())) for point in points}

    assert signs(x) == set(itertools.product((1, -1), (1, 0, -1)))
    assert signs(t) == {(1, 0), (-1, 0)}
    assert {(sympy.sign(p[m]), p[m] % 2) for p in points} >= set(itertools.product((1, -1), (0, 1)))
    assert {point[l] % 2 for point in points} == {0, 1} and 1 in {point[l] for point in points}


def random_expression(generator, depth):
    if depth == 0:
        z, w = generator.choice(ZERO_DIVISORS[:2])
        return generator.choice([x, x, l, z, w, sympy.S(2), -x, I])
    a, b = (random_expression(generator, generator.randrange(depth)) for _ in range(2))
    whole = generator.choice([l, l - 1, 2])
    return generator.choice(
        [a + b, a - b, a * b, a / (b + 3), sqrt(a), a**whole, sympy.exp(a), J(1, a), J(a)]
    )


def value_in_mpmath(e, point):
    """The value by SymPy's and mpmath's own functions, which share nothing with the prover."""
    elementary = sympy.expand_func(e.xreplace({l: point[l]}).replace(J, lambda n, z: z * f(n, z)))
    value = sympy.lambdify(x, elementary, [{"f": spherical_bessel}, "mpmath"])(point[x])
    return mpmath.mpmathify(value)


def spherical_bessel(n, z):
    z = mpmath.mpmathify(z)
    return z**n / mpmath.fac2(2 * n + 1) * mpmath.hyp0f1(n + 1.5, -(z**2) / 4)


RULES = [  # true for some signs, parities or branches, and some of them for all
    lambda a, b: (sqrt(a * b), sqrt(a) * sqrt(b)),
    lambda a, b: (sqrt(a**2), a),
    lambda a, b: (sympy.expand(a * b + a) ** l, a**l * (b + 1) ** l),
    lambda a, b: (b * (1 + a ** (l - 1)), b * a ** (l - 1)),
    lambda a, b: (b * (1 + J(1, a)), b * J(1, a)),
    lambda a, b: (J(-a), (-1) ** (l + 1) * J(a)),
    lambda a, b: (b * J(-a), b * J(a)),
    lambda a, b: (a * (J(l + 1, a) + J(l - 1, a)), (2 * l + 1) * J(a)),
    lambda a, b: (sympy.expand((a + b) ** 2), (a + b) ** 2),
    lambda a, b: (sympy.exp(a / 2) * b, sqrt(sympy.exp(a)) * b),
]


def test_no_false_random_claim_reduces_to_zero():
    """The reducer alone is tested here, without the balls that stand behind it."""
    generator, reduced, compared = random.Random(11), 0, 0
    points = [
        {l: sympy.S(order), x: mpmath.mpc(z)}
        for order, z in ((1, 0.75), (2, -0.75), (1, -0.5 + 1.25j), (2, 0.5 - 4j), (3, -1.5 - 0.5j))
    ]
    for _ in range(150):
        a, b = (random_expression(generator, generator.randrange(3)) for _ in range(2))
        left, right = generator.choice(RULES)(a, b)
        if left == right or obstacle_to_reduction([left - right]):
            continue
        reduced += 1
        for point in points:
            with mpmath.workdps(40):
                try:
                    first, second = (value_in_mpmath(side, point) for side in (left, right))
                except (ZeroDivisionError, KeyError):  # KeyError: SymPy's infinity has no code
                    continue
                assert abs(first - second) <= 1e-15 * (1 + abs(first)), (left, right, point)
                compared += 1
    assert reduced >= 20 and compared >= 4 * reduced


@pytest.fixture
def few_points(monkeypatch):
    for name, value in (("_ROUNDS", 1), ("_SPECIAL_POINTS", 2), ("_FINE_BITS", 256)):
        monkeypatch.setattr(decisions, name, value)


y, D = sympy.Symbol("y", real=True), sympy.Derivative
AROUND_A_POLE = sympy.Integral(y / (1 + 2 * sympy.exp(I * t)), (t, 0, 2 * sympy.pi))
STEPS = [
    sympy.Heaviside(y),
    sympy.sign(y),
    sympy.floor(y),
    sympy.Piecewise((1, y > 0), (0, True)),
    sympy.arg(y),
    sympy.atan(y) + sympy.acot(y),
    sympy.log(sympy.exp(I * y), evaluate=False) - I * y,
    sympy.log(I * y - 1) - sympy.log(1 - I * y),
    sqrt(sympy.exp(2 * I * y)) / sympy.exp(I * y),
    sympy.log(x) - sympy.log(-x),
    sqrt(x**2) / x,
]


@pytest.mark.parametrize(
    ("claim", "equals"),
    [
        (D(AROUND_A_POLE, y), 2 * sympy.pi),
        (D(AROUND_A_POLE, y), 0),  # true, and once refuted
        (D(sympy.asech(y), y), -1 / (y * sqrt(1 - y**2))),
        (D(sympy.acosh(y), y), 1 / sqrt(y**2 - 1)),
        (D(sympy.conjugate(x), x), 1),
        (D(sympy.Abs(y), y), sympy.sign(y)),
        (D(f(sympy.floor(y)), y), 0),
        (D(sympy.sin(sympy.pi * l * x), l), sympy.pi * x * sympy.cos(sympy.pi * l * x)),
        (D(J(x), l), 0),
        (D(sympy.Sum(y**m, (m, 0, sympy.oo)), y), 1 / (1 - y) ** 2),
        (sympy.Subs(AROUND_A_POLE, y, 1), 0),
        (J(sympy.Integral(1, (t, 0, 1)), x), J(1, x)),
        *((D(step, *step.free_symbols), 0) for step in STEPS),
    ],
    ids=lambda e: str(e)[:40],
)
def test_what_is_not_known_to_be_analytic_is_not_differentiated(claim, equals, few_points):
    assert prove(claim, equals).status == "undecided"


@pytest.mark.parametrize(
    "function",
    [
        J(s.k * x) * H(l + 1, x) / sympy.jn(2, x),
        x**l * sympy.tan(x) ** 2 + 2**x + sympy.erf(x),
        sqrt(2 * x + 1) * sympy.log(x) + x**s.p,
        sqrt(1 - y**2) + sympy.atan(y) + sympy.log(sympy.cos(y)) + (s.k * y) ** s.p,
        f(x**2, s.k * x) / f(x, x),
    ],
    ids=lambda e: str(e)[:30],
)
def test_analytic_functions_are_differentiated(function, few_points):
    variable = y if function.has(y) else x
    assert prove(D(function, variable), function.diff(variable))
    assert prove(D(function, variable), 2 * function.diff(variable)).status == "refuted"


def test_higher_derivatives_and_those_at_a_point(few_points):
    assert prove(D(J(x), x, 2), (l * (l + 1) / x**2 - 1) * J(x))
    assert prove(D(f(x, y), x, y), D(D(f(x, y), y), x))
    assert prove(sympy.Subs(D(J(x), x), x, s.k * s.r), dJ(s.k * s.r))
    assert prove(sympy.Subs(D(sqrt(s.r**2 + 1), s.r), s.r, I * y), 0).status == "undecided"


@pytest.mark.parametrize("function", known_functions._LISTED, ids=str)
def test_each_listed_derivative_is_the_limit_of_a_difference_quotient(function):
    """On the real axis, which holds the cuts."""
    function = dH if function is known_functions.Riccati else function
    value = function(2, y) if function is dH or function.nargs == {2} else function(y)
    translation = known_functions.Translation()
    slope = translation(D(value, y))
    assert not translation.untaken
    if function in (sympy.gamma, sympy.factorial):  # SymPy's polygamma is unknown to the prover
        assert slope.has(known_functions.Unknown)
        return
    step = Rational(1, 10**12)
    for point in (Rational(-5, 2), Rational(-1, 3), Rational(7, 4)):
        rise = (value.subs(y, point + step) - value.subs(y, point - step)).evalf(30)
        assert complex(slope.subs(y, point)) == pytest.approx(complex(rise / (2 * step)), 1e-12)


@pytest.mark.parametrize(
    "missing",
    [
        sympy.Integral(1 / t, (t, 0, 1)),
        sympy.Integral(sympy.sin(t), (t, 0, sympy.oo)),
        sympy.Sum(1 / l, (l, 1, sympy.oo)),
        sympy.Product(l, (l, 1, sympy.oo)),
        sympy.Limit(sympy.sin(1 / t), t, 0),
        sympy.Piecewise((1, sympy.sin(y) > 2)),
        sympy.Subs(sympy.sin(x) / x - f(x), x, 0),
        sympy.loggamma(1 - l),
        D(sympy.Abs(x), x),
    ],
    ids=str,
)
def test_nothing_is_proved_of_what_may_not_exist(missing, few_points):
    try:
        assert prove(missing * (s.k + 1), missing * s.k + missing).status == "undecided"
    except InputError as error:
        assert "no finite value" in str(error)


def test_sympys_own_verdict_on_an_equation_is_no_proof():
    assert prove(Eq(sympy.oo, sympy.oo)).status == "undecided"
    assert prove([Eq(x, x), Eq(J(-x) ** 2, J(x) ** 2)]).status == "undecided"
    assert prove(Eq(x, x, evaluate=False))


def test_two_names_of_one_number_are_not_given_two_values():
    a = sympy.IndexedBase("a")
    assert prove(a[l * (l + 1)], a[l**2 + l]).status == "undecided"


def test_steps_still_refute_where_their_arguments_are_exact():
    assert prove(sympy.Piecewise((y, y > 0), (0, True)), y).status == "refuted"
    assert prove(sympy.floor(2 * y), 2 * sympy.floor(y)).status == "refuted"
    assert prove(sympy.re(x), x).status == "refuted"
    assert prove(sympy.Piecewise((y, y > 0), (-y, True)), sympy.Abs(y)).status == "undecided"


@pytest.mark.parametrize("k", [2, mpmath.mpc(2, -1), mpmath.mpf(-3)], ids=str)
@pytest.mark.parametrize("digits", [15, 50, 200])
def test_lambdify_keeps_the_precision_of_mpmath(k, digits):
    secular = sympy.lambdify((l, s.eps, s.mu, s.R, s.k), rseref.formula("secular"), "mpmath")
    with mpmath.workdps(digits):
        value = secular(1, 3, 5, 1, k)
    with mpmath.workdps(digits + 20):
        n, z = mpmath.sqrt(15), mpmath.mpmathify(k)
        sin, cos, wave = mpmath.sin(n * z), mpmath.cos(n * z), mpmath.expj(z)
        j, h = sin / (n * z) - cos, -wave * (1 + 1j / z)
        dj, dh = sin - j / (n * z), -1j * wave - h / z
        assert abs(value / (n / 5 * h * dj - dh * j) - 1) < mpmath.mpf(10) ** (2 - digits)


def test_lambdify_for_numpy_still_takes_arrays():
    values = sympy.lambdify(x, J(0, x), "numpy")([1.0, 2.0])
    assert values.dtype == complex and abs(values[1] - complex(mpmath.sin(2))) < 1e-15
