"""The default method under one switching: the routing LP, then wavelength assignment."""
