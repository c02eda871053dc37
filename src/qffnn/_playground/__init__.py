"""The playground, without its pictures. It also runs in the browser, so it needs NumPy alone."""
