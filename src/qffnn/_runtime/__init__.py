"""Plumbing that knows nothing of the algorithm: threads, progress, files, and the code's version."""
