"""Files to pieces: the formulas, prose and annotations of a LaTeX, Markdown or Jupyter document."""
