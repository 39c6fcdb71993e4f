"""Speed-ups for the paper's column generation. None changes the value of its LP."""
