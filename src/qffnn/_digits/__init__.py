"""Reading a digit that the reader has drawn."""
