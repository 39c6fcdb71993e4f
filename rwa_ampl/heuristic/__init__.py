"""The default method (`--method dive`): a heuristic that is guided by a relaxation.

pipeline.py runs its five stages, and each stage has a module:

relaxing.py     1. route the traffic in fractions, without wavelengths
rounding.py     2. decide on whole lightpaths
assigning.py    3. give them wavelengths; diving.py does so one wavelength at a time
improving.py    4. look for a better plan nearby; local_search.py does so for the stock models
bounding.py     5. lower the bound, if a gap is left

subproblem.py holds what stages 2 to 4 share, and switching/ chooses the connections for `oas`.
Stages 3 and 4 keep their lightpaths in assignment.py, and move them with ejection_chains.py.
"Stock" models are those that the user has not edited, and a "variant" is a set of edits.
"""
