# At the start the constraint's gradient is zero, so its linearisation has no solution.
# expect: solved
# value: objective -2
var x;
var y;
minimize cost: x + y;
subject to ring: x^2 + y^2 = 2;
