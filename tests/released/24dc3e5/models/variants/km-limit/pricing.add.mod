# The limit of route.add.mod, whose value is in pricing.dat.

param limit >= 0;
