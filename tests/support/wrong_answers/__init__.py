"""Right and wrong answers to each exercise, written apart from the checkers."""
