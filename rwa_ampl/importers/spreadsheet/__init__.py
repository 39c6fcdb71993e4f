"""This package reads spreadsheets, saved as text or as workbooks.

`table` and `workbook` give their rows, and `headings` knows the words that head columns. Traffic
is laid out `as_list` or `as_matrix`, and `flows` then reads the amounts that the layout found.

The cells go through three forms. A `Table` is the rows of a text or of one worksheet. A `Sheet` is
any table together with the network's node names. A `Layout` is the demands that were found in it,
with their cells still as text.
"""
