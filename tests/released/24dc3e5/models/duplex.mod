# Two-way circuits. Read after pricing.mod and outward.mod.
#
# The light comes back by the same links and ports, on the same wavelength. So it needs no flow of
# its own: (7) and (17) see it through lit.

set TWO_WAY within ARCS;                    # the arcs that have a twin the other way
param twin {TWO_WAY} symbolic in TWO_WAY;

# These two take the place of Lit, and of LitWithBackups.
subject to LitBothWays {l in TWO_WAY}: lit[l] = outward[l] + outward[twin[l]];
subject to NoOneWay {l in ARCS diff TWO_WAY}: lit[l] + outward[l] = 0;
