# A source drives a load through a resistor. A Zener diode across the load clips the voltage: it conducts along
# one straight line above its breakdown, and along another when it is forward biased. Volts, ohms and amperes.
set SOURCE := -10..10 by 2;   # voltages, each solved for

param series > 0, default 100;
param load > 0, default 400;
param breakdown > 0, default 5.1;
param drop > 0, default 0.7;
param resistance > 0, default 5;   # of the diode when it conducts

var voltage {SOURCE};
var diode {s in SOURCE} = (max(voltage[s] - breakdown, 0) + min(voltage[s] + drop, 0)) / resistance;

subject to kirchhoff {s in SOURCE}: (s - voltage[s]) / series = voltage[s] / load + diode[s];
