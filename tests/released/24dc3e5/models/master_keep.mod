# Lightpaths kept from an earlier plan. Read after master.mod and master_classes.mod.

set KEEPING within WAVELENGTH_CLASSES;      # the classes whose configurations hold some
param T_kept {SD} integer >= 0 default 0;   # those of the T requests that they serve

subject to KeptWavelengths {k in KEEPING}: sum {c in CLASS_CONFIGS[k]} z[c] >= class_size[k];
subject to KeptLightpaths {(s,d) in SD: T_kept[s,d] > 0}: y[s,d] >= T_kept[s,d];
