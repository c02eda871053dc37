"""The workshop: a checker for each of its six parts, and the program that joins them."""

from qffnn.exercises._workshop import (
    check_evaluate,
    check_l2_estimate,
    check_load_row,
    check_ripe,
    check_training_step,
    check_tree,
)

_CHECKERS = {
    "B.1": check_tree,
    "B.2": check_ripe,
    "B.3": check_load_row,
    "B.4": check_training_step,
    "B.5": check_evaluate,
    "B.6": check_l2_estimate,
}
CHECKS = {number: checker.cases for number, checker in _CHECKERS.items()}
MISTAKES = {number: checker.MISTAKES for number, checker in _CHECKERS.items()}
