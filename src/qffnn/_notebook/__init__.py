"""The one reading of a notebook: its cells, its exercises, and what some code leans on."""
