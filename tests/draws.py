"""Random test data, drawn independently of the noise plugins."""

import numpy as np


def complex_normal(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)
