# The third equation is the sum of the first two, so the multipliers are not unique.
# expect: solved
# value: x[1] 1
# value: x[2] 2
# value: x[3] 1
var x {1..3};
minimize size: sum {i in 1..3} x[i]^2;
subject to first: x[1] + x[2] = 3;
subject to second: x[2] + x[3] = 3;
subject to both: x[1] + 2 * x[2] + x[3] = 6;
