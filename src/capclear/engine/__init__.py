"""The compiled solver for sealed bids under the `standard` rule. docs/performance.md explains the method.

Importing any module of this package loads Numba. The protocol defines the outcome; this must equal it.
"""
