# The wavelengths of a given plan, for `verify --models`. Read after master.mod.
#
# The lightpaths of a wavelength need not settle a variant's own column entries. Each way to fill
# them is a configuration, and the master may choose.

set WRITTEN;                                # the plan's distinct sets of routes on a wavelength
param written_copies {WRITTEN} integer > 0;
set READINGS {WRITTEN} within CONFIGS;

subject to AsWritten {g in WRITTEN}: sum {c in READINGS[g]} z[c] = written_copies[g];
