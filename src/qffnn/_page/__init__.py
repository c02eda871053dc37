"""What Python does in the HTML book: the worker, the reader's code and the playground."""
