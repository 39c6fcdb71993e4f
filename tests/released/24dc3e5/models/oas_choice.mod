# The switching that keeps the master's rules and is closest to a wish. Read after master.mod and
# oas.mod without their constraints on configurations, so (14), (15) and any edits to them apply.

param choice_wish {CANDIDATES} default 0;   # how much the driver would like each connection

maximize ChoiceWishes: sum {l in CANDIDATES} choice_wish[l] * x[l];

# For Algorithm 1, which solves this as an LP: what (13) asks of x for the present z.
param choice_least {CANDIDATES} default 0;
subject to ChoiceLeast {l in CANDIDATES: choice_least[l] > 0}: x[l] >= choice_least[l];
