"""Self-contained, printable pages. `page`, `svg`, `charts` and `tables` are the frame.

`result` is the page of one run; `odds`, `manipulation`, `comparison` and `sweep` are those of the "what if" commands.
"""
