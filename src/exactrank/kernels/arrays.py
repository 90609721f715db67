"""The array types that kernels take."""

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]
Integers = NDArray[np.int64]
Indices = NDArray[np.int32]


def aligned_zeros(*shape: int) -> Doubles:
    """Zeros that start on a cache line, so that a vector store touches as few lines as it can."""
    size = int(np.prod(shape))
    spare = np.zeros(size + 8)
    start = -spare.ctypes.data % 64 // 8
    return spare[start : start + size].reshape(shape)
