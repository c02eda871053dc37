"""Each chapter's own code, in a folder named for it.

A file whose name begins with ``figures`` draws, and no kept run may depend on it. One that begins
with ``runs`` computes.
"""
