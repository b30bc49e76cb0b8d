"""How far two methods agree. Those that agree least have most to gain from fusion."""

import numpy as np
from numpy.typing import NDArray


def footrule(some: NDArray, others: NDArray) -> float:
    """Spearman's, between rows that order the same items: 0 if alike, 1 if reversed."""
    apart = np.abs(np.argsort(some) - np.argsort(others)).sum(1)
    return float(apart.mean() / max(some.shape[1] ** 2 // 2, 1))


def ease_correlation(some: NDArray, others: NDArray) -> float | None:
    """The correlation of which queries each method finds easy; None if one finds none so."""
    easy = np.array([precisions > np.median(precisions) for precisions in (some, others)])
    return float(np.corrcoef(easy)[0, 1]) if easy.any(1).all() else None
