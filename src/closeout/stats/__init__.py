"""Pure functions on numbers.

Modules here write `import scipy` and reach `scipy.special` through it, so that SciPy loads on
first use and commands that compute nothing start quickly.
"""
