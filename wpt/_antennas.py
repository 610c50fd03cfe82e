"""The transmitter's antenna array."""

import numpy as np
from numpy.typing import ArrayLike

from wpt import _checks
from wpt._checks import Complex


def array_response(angles_deg: ArrayLike, n_antennas: int) -> Complex:
    r"""The line-of-sight channel of a half-wavelength linear array, without path loss.

    Entry :math:`k` is :math:`e^{j \pi k \sin\gamma}`, at the angle :math:`\gamma` from broadside.

    Returns
    -------
    ndarray, shape ``angles_deg.shape + (n_antennas,)``

    Examples
    --------
    >>> import numpy as np, wpt
    >>> np.angle(wpt.array_response(30, n_antennas=3), deg=True).round()
    array([  0.,  90., 180.])
    """
    angles = np.radians(_checks.finite("angles_deg", angles_deg))
    antennas = np.arange(_checks.count("n_antennas", n_antennas))
    return np.asarray(np.exp(1j * np.pi * np.sin(angles)[..., None] * antennas))
