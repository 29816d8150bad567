"""The type and the meaning of each parameter that several public functions take."""

_SWEEP = 'Several values, or the text "START:STOP:COUNT", make a sweep.'
_SWEPT = "number, str or sequence"

GLOSSARY: dict[str, tuple[str, str]] = {
    "sphere": (
        "Sphere, optional",
        "The sphere. The keywords eps, mu, index, layer, radius and medium may describe it "
        "instead.",
    ),
    "eps": (
        "number or str, optional",
        'The relative permittivity of a sphere of one material, such as 8 or "12+0.5j". '
        "`Sphere` lists the other forms.",
    ),
    "mu": ("number or str, optional", "Its relative permeability, by default 1."),
    "index": ("number or str, optional", "Its refractive index, in place of eps."),
    "layer": (
        "sequence, optional",
        'The layers, innermost first: each a `Layer`, the text "RADIUS:EPS[:MU]", or a tuple '
        "(radius, eps) or (radius, eps, mu).",
    ),
    "radius": (
        "str, optional",
        'The radius R of the sphere, such as "200nm". With it, lengths and frequencies may have '
        "units.",
    ),
    "medium": (
        "number, str or pair, optional",
        "The eps, or (eps, mu), of the surrounding medium, by default vacuum.",
    ),
    "l": ("int", "The angular momentum, 1 or more: 1 is the dipole."),
    "pol": (
        '{"TE", "TM"}',
        "The polarization. TE has no radial electric field, and TM no radial magnetic field.",
    ),
    "kmax": (
        "number or str",
        'Take the states with |kR| < kmax. It may have a unit, as in "3eV".',
    ),
    "window": (
        "sequence of four numbers, optional",
        "Take the states with re0 <= Re kR <= re1 and im0 <= Im kR <= im1, given as (re0, re1, "
        "im0, im1). An edge may be an energy or a frequency.",
    ),
    "band": (
        "pair, optional",
        'Take the states whose Re k lies between two values, such as ("700nm", "1600nm"), and '
        "whose |Q| is at least min_q. Give one of kmax, window and band.",
    ),
    "min_q": ("number, optional", "The least |Q| of a state in the band, by default 1."),
    "k": (
        _SWEPT,
        "The vacuum wave number times the radius, kR, real or complex; or a wavelength, energy "
        f'or frequency such as "550nm" or "2eV". {_SWEEP}',
    ),
    "r": (_SWEPT, f'The distance from the centre, as r / R or such as "50nm". {_SWEEP}'),
    "rp": (_SWEPT, "The distance r' of the source from the centre, in the same forms as r."),
    "at": (
        "point or sequence of points",
        'Where to evaluate, as (x, y, z) in units of R or with units, such as (0, 0, "50nm").',
    ),
    "m": (
        "int",
        "The azimuthal number, from -l to l: cos(m phi) for m >= 0, and sin(m phi) for m < 0.",
    ),
    "side": (
        '{"below", "above"}',
        "Where r = rp, whether r is taken just below or just above rp.",
    ),
    "surface": (
        '{"inside", "outside"}',
        "On which side of an interface a point on it is taken.",
    ),
    "static_set": (
        "{1, 2, 3}, optional",
        "Which of the paper's three sets of static modes to use, by default 1.",
    ),
    "static_modes": (
        "int, optional",
        "How many static modes with lambda > 0 versions 1 and 3 use; by default as many as "
        "resonant states.",
    ),
    "version": (
        "{1, 2, 3, 4}",
        "Which of the paper's four series, or of the four expansions that rest on them, to use.",
    ),
    "shell": (
        "pair or sequence of pairs",
        "The inner and the outer radius of the perturbed shell, in the same forms as r; or "
        "several such pairs.",
    ),
    "deps": (
        "number, str, function or sequence, optional",
        'The change of eps in the shell: a number, a polynomial in r / R such as "1-r^2", or a '
        "function of r / R. Give one for each shell, or one for all.",
    ),
    "dmu": (
        "number, str, function or sequence, optional",
        "The change of mu, in the same forms as deps.",
    ),
    "digits": (
        "int",
        "How many significant digits the real and the imaginary part of each result have.",
    ),
    "plot": (
        "str or path, optional",
        "A .png, .pdf or .svg file in which to draw the result, as `Table.plot` does.",
    ),
    "jobs": ("int", "How many processes share the work. The result does not depend on it."),
}
