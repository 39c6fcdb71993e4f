# Spectrum that is partly occupied. Read after master.mod.
#
# Wavelengths that are dark on the same fibres, and keep the same lightpaths, form a class. Each
# configuration is made for one class; see wavelength_class.mod.

set WAVELENGTH_CLASSES;
param class_size {WAVELENGTH_CLASSES} integer >= 0;
set CLASS_CONFIGS {WAVELENGTH_CLASSES} within CONFIGS default {};

# (2) for each class.
subject to ClassWavelengths {k in WAVELENGTH_CLASSES}:
    sum {c in CLASS_CONFIGS[k]} z[c] <= class_size[k];
