"""The `costshift` command of the wheel: the program itself, and `costshift plot`.

This is apart from the package `costshift` so that it starts without NumPy and the extension, and
so that bench/plot.py can use it in a checkout where nothing is built.
"""
