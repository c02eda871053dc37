"""Importing, drawing and parsing make many objects and little garbage, so look for it less often.

The build imports this, and names it in PYTHONSTARTUP for each kernel. It leaves no name behind.
"""

__import__("gc").set_threshold(30_000)
