"""The compiled kernels' twins in NumPy: the same calls, laws and counts, but other draws.

They are as silent about overflow as compiled code is, and leave it to their callers to report.
"""
