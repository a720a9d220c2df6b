# A row fixes x just where the slope of sqrt(x^2)^3 cannot be computed.
# expect: solved
# value: y 2
var x := 1;
var y;
minimize cost: sqrt(x^2)^3 + (y - 2)^2;
subject to pin: x = 0;
