# The paper's Example 13. The slope is atan(z - 10), on which Newton's method cycles
# from any start at least 2 away from the minimum at z = 10.
param start default 0;

var z >= 0, := start;

minimize phi: (z - 10) * atan(z - 10) - log(1 + (z - 10)^2) / 2;
