"""Sizes past which the library refuses a request, before it allocates anything."""

import math

CELLS_PER_AXIS = 4096
SPACING = 1000
MODES = 2**24
STATES = 2**16
SAMPLES = 10**8
TRIALS = 10**6
EFFORT = 1000
ARRAY_ELEMENTS = 2**27
SEARCH_CELLS_PER_AXIS = 512
SEARCH_MODES_PER_AXIS = 512
CODEBOOK_FILE_BYTES = 2**30
PARAMETER_FILE_BYTES = 2**20
PARAMETER_ITEMS = 20_000
SWEEP_POINTS = 10_000


def require_at_most(what: str, asked: float, limit: int) -> None:
    """Raise ``ValueError``, naming both sizes, if `asked` is over `limit`."""
    if asked > limit:
        raise ValueError(f"{what}: {asked:,} asked for, but the limit is {limit:,}")


def require_array_fits(what: str, shape: tuple[int, ...]) -> None:
    """Refuse an array of more than `ARRAY_ELEMENTS` numbers."""
    require_at_most(
        f"numbers in {what} of shape {shape}", math.prod(shape), ARRAY_ELEMENTS
    )
