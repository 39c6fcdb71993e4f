"""The method of Luong and Do (2020), from an empty master to an integer solution.

Read the modules in this order:

    formulation.py          which .mod files are in use, and the data that they share
    duals.py                the prices that the master hands to pricing
    master.py               (1)-(5) and (13)-(15): share the wavelengths among known configurations
    pricing.py              (6)-(12) and (16)-(18): find a configuration that is worth adding
    column_generation.py    alternate the two
    algorithm_1.py          round the connections x, one at a time
    method.py               the whole method, which ends with the integer master

With its default arguments the driver runs the paper's models and nothing else. Further models and
data, further prices, and quicker sources of columns come in as arguments: see the packages
`variants` and `speedups`.
"""
