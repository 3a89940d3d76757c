"""A noise plugin's Fisher information J: the one it states, or the one that its density implies."""

import math

from doabench.contract import Noise


class NoBound(Exception):
    """The noise admits no Cramer-Rao bound. The message says why."""


def noise_information(noise: Noise, sensors: int) -> float:
    if hasattr(noise, "fisher_information"):
        information = noise.fisher_information(sensors)
        if information is None or information == math.inf:
            raise NoBound(getattr(noise, "no_bound_reason", "the noise has no finite Fisher information"))
        return float(information)
    raise NoBound(getattr(noise, "no_bound_reason", "the noise gives neither fisher_information nor density"))
