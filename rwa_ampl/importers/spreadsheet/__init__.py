"""This package reads spreadsheets, saved as text or as workbooks.

`table` and `workbook` give their rows, and `headings` knows the words that head columns. Traffic
is laid out `as_list` or `as_matrix`, and `flows` then reads the amounts that the layout found.
"""
