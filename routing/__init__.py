"""Requests, paths, the EFM, selectors, flat solvers and compiled kernels."""
