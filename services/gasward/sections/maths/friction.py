"""Darcy's friction factor of a clean pipe."""

import math

_LEAST_TURBULENT = 2300.0


def colebrook(reynolds: float, relative_roughness: float) -> float:
    """Slower flow, whose friction no gauge could show, is given that of the slowest turbulent."""
    smooth, rough = 2.51 / max(reynolds, _LEAST_TURBULENT), relative_roughness / 3.7
    inverse_root = 9.0
    for _ in range(5):
        inverse_root = -2.0 * math.log10(rough + smooth * inverse_root)
    return 1.0 / (inverse_root * inverse_root)
