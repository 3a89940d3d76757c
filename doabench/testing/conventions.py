"""Other ways to state a direction, so that a wrong angle can be explained."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

_AXIS = "doabench measures from the array's axis, with broadside at 90 degrees"


@dataclass(frozen=True)
class Convention:
    to_ours_deg: Callable[[np.ndarray], np.ndarray]
    explanation: str


_IN_DEGREES = (
    Convention(
        lambda angle: 180 - angle,
        "mirrored, 180 - theta: the steering vector's phase has the opposite sign, or the sensors are in reverse "
        "order. Use the array's own steering(doa_deg), or take 180 - angle",
    ),
    Convention(lambda angle: angle + 90, f"measured from broadside, theta - 90. {_AXIS}: take angle + 90"),
    Convention(lambda angle: 90 - angle, f"measured from broadside, 90 - theta. {_AXIS}: take 90 - angle"),
    Convention(lambda angle: -angle, "measured clockwise. doabench measures from +x towards +y: take -angle"),
)


def conventions() -> Iterator[Convention]:
    radians = "in radians. Convert them with numpy.rad2deg"
    yield Convention(np.rad2deg, radians)
    for convention in _IN_DEGREES:
        yield convention
        yield _after_radians(convention, radians)
    yield Convention(_arccos_deg, "cosines (sines from broadside). Take numpy.rad2deg(numpy.arccos(value))")


def _after_radians(convention: Convention, radians: str) -> Convention:
    return Convention(
        lambda angle: convention.to_ours_deg(np.rad2deg(angle)), f"{radians}. They are also {convention.explanation}"
    )


def _arccos_deg(cosine: np.ndarray) -> np.ndarray:
    return np.rad2deg(np.arccos(np.clip(cosine, -1, 1)))
