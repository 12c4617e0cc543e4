"""The constants that the C++ is built with, as the twins see them."""

from collections import namedtuple
from typing import Any

import numpy as np

from latido.kernels.detector_data import constants

# numba freezes a global named tuple into the compiled code.
K: Any = namedtuple("K", constants())(**constants())  # noqa: PYI024
TINY = np.float32(1e-30)
