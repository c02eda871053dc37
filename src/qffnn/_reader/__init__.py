"""A reader's code, wherever it was typed: tidying it, running it apart, and showing what it did."""
