"""What Python does in the HTML book: the worker, and an adapter for each of its jobs.

All of it needs NumPy alone, but for `svg` and `stand_ins`, which come in with Matplotlib.
"""
