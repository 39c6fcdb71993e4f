"""The method of Luong and Do (2020), and nothing else. Read it in this order:

formulation.py          which .mod files are in use, and the data that they share
master.py               (1)-(5) and (13)-(15): share the wavelengths among known configurations
pricing.py              (6)-(12) and (16)-(18): find a configuration that is worth adding
column_generation.py    alternate the two
algorithm_1.py          round the connections, one at a time

Speed-ups and special cases live in other packages, and come in as arguments.
"""
