"""The two-zone model for any number of rooms, compiled by numba. SI units throughout: W, kg, m, s, K, Pa.

Equations follow the CFAST Technical Reference Guide (NIST Technical Note 1889v1) unless another source is named.
"""
