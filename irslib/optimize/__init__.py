"""Codebooks found by search. These go beyond the paper."""

from ..efficiency import OBJECTIVES as OBJECTIVES
from .lattice import LatticeDesign as LatticeDesign
from .scoring import score as score, widened_codebook as widened_codebook
from .search import (
    lattice_design as lattice_design,
    optimized_codebook as optimized_codebook,
)
from .twist import twisted_codebook as twisted_codebook
