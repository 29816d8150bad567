"""What the tests of `rse-3d` share."""

import numpy as np

import rseref

VERSIONS = [1, 2, 3, 4]
MAGNETIC = {"eps": 3, "mu": 2, "deps": "1+0.2j", "dmu": -0.5}
CUT_DOWN = {"eps": 4, "shape": "ball:0.8:0.15", "outside": True, "deps": -3}


def spectrum(**problem):
    return rseref.rse_3d(**problem).to_numpy("kR")


def errors(found, exact):
    return np.array([abs(found / k - 1).min() for k in exact])


def assert_same(found, expected, tolerance=1e-11):
    """The same numbers, each as often."""
    assert len(found) == len(expected)
    for k in expected:
        assert sum(abs(found / k - 1) < tolerance) == sum(
            abs(np.array(expected) / k - 1) < tolerance
        )
