"""Compiles the package's own NumPy code to vector code, by running it on stand-ins for numbers.

It knows nothing of statistics. docs/development/architecture.md says what uses it.
"""
