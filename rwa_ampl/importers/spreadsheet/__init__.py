"""Spreadsheets: their cells and headings, and traffic laid out as a list or a matrix."""
