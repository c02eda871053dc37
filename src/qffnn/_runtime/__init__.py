"""Plumbing that knows nothing of the algorithm: threads, progress, files, the code's version."""
