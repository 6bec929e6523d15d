"""Results for a reader: the terminal, figures, LaTeX and the HTML page."""
