"""Compiled integer loops. Importing any module here loads Numba, so do it only for large jobs."""
