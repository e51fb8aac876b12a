"""Codebooks from other tools. None of this is loaded for a file that we wrote.

`importing` is the entry. `opening` has a reader turn the file into named arrays, `fits`
finds the array and layout that suit the surface, and `values` makes phases of it.
"""
