"""Traffic in a spreadsheet: its cells, its headings, and its layout as a list or a matrix."""
