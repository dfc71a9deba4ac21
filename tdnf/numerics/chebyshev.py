"""Moving the sources on a line onto a few Chebyshev nodes that radiate the same field."""

import numpy as np
from scipy import special

from .arrays import FloatArray


def node_count(size: float, tol: float) -> int:
    """An even number of nodes that interpolates e^{j size x} on [−1, 1] to `tol`."""
    n = np.arange(int(size) + 1, int(size + 12 * size ** (1 / 3)) + 20)
    count = int(n[np.argmax(2 * abs(special.jv(n, size)) < tol)])
    return count + count % 2


def positive_nodes(count: int) -> FloatArray:
    return np.cos(np.pi * (np.arange(count // 2) + 0.5) / count)


def folded_weights(x: FloatArray, count: int) -> FloatArray:
    """W (count, len(x)) with e^{jkx} ≈ Σ_p W[p] cos(k x_p) + j W[count/2 + p] sin(k x_p), for |x| ≤ 1.

    x_p are the `positive_nodes`. Folding ±x_p into even and odd parts lets one real sum serve ±k.
    """
    at_nodes, at_x = (np.polynomial.chebyshev.chebvander(v, count - 1) for v in (positive_nodes(count), x))
    at_x[:, 0] /= 2
    return 4 / count * np.concatenate([at_nodes[:, odd::2] @ at_x[:, odd::2].T for odd in (0, 1)])
