"""Self-contained, printable pages. `page`, `svg` and `charts` are the frame; `result` is the page of one run."""
