# Pricing for one class of wavelengths, where some are occupied. Read after pricing.mod.
#
# The wavelengths of a class are dark on the same fibres, and keep the same lightpaths from an
# earlier plan. Those lightpaths are part of each of the class's configurations.

set DARK within FIBRES default {};          # the wavelength is unavailable here, or lit already
set KEPT {SD} within ARCS default {};       # the arcs of a pair's kept routes

subject to Dark {l in DARK}: lit[l] = 0;
subject to Kept {(s,d) in SD: card(KEPT[s,d]) > 0}:
    sum {l in KEPT[s,d] inter USABLE[s,d]} alpha[s,d,l] = card(KEPT[s,d]);
