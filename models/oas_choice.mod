# The switching that keeps the master's rules and is closest to a wish. Read after master.mod and
# oas.mod without their constraints on configurations, so (14), (15) and any edits to them apply.

param choice_wish {CANDIDATES} default 0;   # how much the driver would like each connection

maximize ChoiceWishes: sum {l in CANDIDATES} choice_wish[l] * x[l];
