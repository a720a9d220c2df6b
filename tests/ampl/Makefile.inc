# The AMPL solver protocol.
