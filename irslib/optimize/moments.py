"""A ceiling that no search can pass: the moments of a beam bound the mean of γ."""

from collections.abc import Sequence

import numpy as np
import scipy

from .._base import checks, limits
from .._fast import sums
from ..bounds import mode_count
from ..geometry import Surface

_HIGHEST_ORDER = 64


def moment_bound(surface: Surface, modes: int | Sequence[int], order: int = 2) -> float:
    """A bound on the mean of γ over one period, for any `modes` modes on `surface`.

    It is (M ⟨γ_flat^k⟩)^(1/k), capped at 1, where γ_flat is the beam of flat phases
    and k the `order`. Order 1 is Parseval's M/Q. Order 2, the fourth moment of the
    response, is close to ⅔ √(M/Q), and is the lower of the two from M = 4Q/9 on.

    >>> from irslib import Surface
    >>> from irslib.optimize.moments import moment_bound
    >>> round(moment_bound(Surface(20), 400), 4)
    0.6675
    """
    checks.instance("surface", surface, Surface)
    order = checks.integer("order", order)
    limits.require_at_most("order", order, _HIGHEST_ORDER)
    total = float(mode_count(modes))
    for cells in surface.cells:
        # Its k-th power has harmonics below k Q_t, so that many points give its mean.
        beam = sums.power(scipy.fft.fft(np.ones(cells) / cells, order * cells))
        total *= float(np.mean(beam**order))
    return min(1.0, total ** (1 / order))
