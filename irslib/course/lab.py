"""The lab, as a notebook for the handout. Its answers are on the teaching page."""

from .writing import Cell, code, markdown

LAB = "lab.ipynb"

_OPENING = r"""# The lab: how few modes will do?

Work in pairs, for three hours. It builds on Chapter 1 to Chapter 10, but each step
gives the formulas that it needs.

Your surface has $Q$ = 20 cells on each axis, half a wavelength apart. A user's power
efficiency γ is the share that they get, from their best mode, of what a perfect aim
would give. A perfect aim gives an SNR of about 20 dB, and no user's SNR may fall below
about 0 dB. So **the worst case of γ must be at least −20 dB**. A sweep spends a pilot
on each mode, so you want the smallest codebook that meets this goal.

All codebooks here are square. In this lab **$Q$ (`cells`) and $M$ (`modes`) count one
axis**, so a codebook has $M^2$ modes in all, and the library takes the pair `(M, M)`.
The library's efficiencies are linear powers. `to_db(x)` is $10 \log_{10} x$.

In each step, write down your prediction and its reason *before* you compute. A wrong
prediction costs nothing, and shows you what there is to learn."""

_SET_UP = """import numpy as np

import irslib
from irslib import to_db
from irslib.course import check

surface = irslib.Surface(cells=20)
goal_db = -20"""

_A = r"""## A. Linear modes (25 minutes)

The unluckiest user is halfway between two beams. By (10), one axis then gives
$$\gamma_x = \left[\frac{\sin(Q \varpi)}{Q \sin \varpi}\right]^2
\quad \text{with } \varpi = \frac{\pi}{2M}, \quad \text{if } M > Q/2.$$
Make `crossover_level` return $\gamma_x$, **for one axis, as a linear power** from 0
to 1. A user can be unlucky on both axes, so the worst case is $\gamma_x^2$. Put that
in dB, and find the smallest $M$ that meets the goal. Then confirm your level with the
library's worst case, in dB too. The last code cell of this step shows the call.

**Predict.** With 20 × 20 modes the beams just touch. How many modes in all will do?"""

_B = r"""## B. Quadratic modes (50 minutes)

By (11), profile $m = 0, \dots, M-1$ gives cell $n = 0, \dots, Q-1$ of one axis the
phase $\omega_m(n)$, in radians. Its beam starts at $\beta_m = 2m/M$, and has the width
$\Delta\beta = 2s/M$. Here $s$ is the `stretch`, and **no stretch is $s$ = 1**. The
directions of station and user enter as one number, the direction sum $A$, and each
user takes the best profile:
$$\omega_m(n) = -\pi \Big[\frac{\Delta\beta}{2Q} n^2 + \beta_m n\Big], \qquad
\gamma_x(A) = \max_m \Big|\frac1Q \sum_n e^{j[\pi A n + \omega_m(n)]}\Big|^2.$$
Find the lowest $\gamma_x$ among 4000 values of $A$ from 0 to 2, and square it as in
step A. Make `stretched_worst_db` return this worst case, **over both axes, in dB**.
With no stretch, which is the smallest $M$ that meets the goal? Does every larger one?

**Predict.** By (4.2), a beam's plateau is at $\gamma_x \approx M/Q$. At a seam, where
two beams meet, it is about 6 dB lower. Estimate $M$ for a user on two seams."""

_C = """## C. Overlapping intervals (20 minutes)

With a stretch above 1, neighbouring beams overlap. Give your function from step B each
stretch from 1 to 2, in steps of 0.1. How small can $M$ be, and at which stretch?

**Predict.** What does a stretch do to the seams, and what to the plateau? Guess $M$."""

_D = """## D. An estimate, or noise? (30 minutes)

The average of Fig. 3 is the inverse of the mean of 1/γ over random directions. Estimate
it in dB for the linear codebooks with $M$ = 9 and 10, with each `seed` from 0 to 4.
Which results would you publish? If the library warns you, explain its warning: a linear
beam has a null at every $2/Q$ from its peak, and the peaks are $2/M$ apart.

**Predict.** Which has the better average? By how many dB will the seeds differ?"""

_E = """## E. Another surface (40 minutes)

Take $Q$ = 12, 24 or 30, unlike the pair next to you. For each $M$ from 1 to $Q$, find
the exact average of `irslib.linear_codebook` and of `irslib.quadratic_codebook`, in
dB. An average of zero is `-inf` dB. From which $M$ on does the linear one stay ahead?

**Predict.** The ideal average is (6.2): all modes over all cells, or $M^2/Q^2$. What is
it for 25 modes in all, in dB? At which $M$ is the linear average zero?"""

_F = """## F. Compare (15 minutes)

Collect the results of step E from the other pairs, or repeat it for the other two
surfaces. What is the same on all three?

**Predict.** Does the linear design take over at the same $M$ on each?"""

_CONFIRM = """codebook = irslib.linear_codebook(surface, (20, 20))  # then your own M
print(f"{to_db(irslib.worst_case_efficiency(codebook)):.2f} dB")"""
_ESTIMATE = """codebook = irslib.linear_codebook(surface, (9, 9))
print(f"{to_db(irslib.average_efficiency(codebook, seed=0)):.2f} dB")"""
_EXACT = """other = irslib.Surface(cells=12)  # or 24, or 30
codebook = irslib.linear_codebook(other, (5, 5))
print(f"{to_db(irslib.average_efficiency(codebook, method='exact')):.2f} dB")"""
_STEPS = (  # the task, the function that it asks for, and the code to start from
    (_A, "crossover_level(cells, modes)", _CONFIRM),
    (_B, "stretched_worst_db(cells, modes, stretch)", "no_stretch = 1"),
    (_C, "", "stretches = np.linspace(1, 2, 11)"),
    (_D, "", _ESTIMATE),
    (_E, "", _EXACT),
    (_F, "", ""),
)


def lab_cells() -> list[Cell]:
    cells = [markdown(_OPENING), code(_SET_UP)]
    for task, function, start in _STEPS:
        cells += [markdown(task), _room("Your prediction, and why")]
        if name := function.partition("(")[0]:
            cells.append(code(f"def {function}:\n    return ..."))
            cells.append(code(f"check({name})", tags=["raises-exception"]))
        if start:
            cells.append(code(f"{start}\n# Your working"))
        cells.append(_room("What you found, and where it differs from your prediction"))
    return cells


def _room(prompt: str) -> Cell:
    return markdown(f"*{prompt}: double-click to write.*", tags=["answer"])
