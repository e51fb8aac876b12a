"""The sum (6), made fast: at points (`sums`) and on grids (`maps`)."""
