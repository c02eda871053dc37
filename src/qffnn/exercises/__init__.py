"""Checks for the book's exercises.

Each chapter's module has two tables, by exercise number. `CHECKS` gives a function that yields
random cases. `MISTAKES` gives hints, each with a function that makes the mistake it points at.
"""

from qffnn.exercises._case import Case
from qffnn.exercises._check import check
from qffnn.exercises._train_iris import train_iris

__all__ = ["Case", "check", "train_iris"]
