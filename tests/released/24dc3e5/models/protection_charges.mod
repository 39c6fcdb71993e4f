# Read after pricing.mod, outward.mod, protection.mod and charges.mod.

subject to Backed {(s,d) in BACKED}: backed[s,d] = a_protected[s,d];
