# Every variable meets every other in the Hessian. By symmetry x = 1, where 2(x - 2) + 2(n x - n + 1) = 0.
# expect: solved
# value: x[1] 1
# value: objective 5001
param n := 5000;
var x {1..n};
minimize cost: sum {i in 1..n} (x[i] - 2)^2 + (sum {i in 1..n} x[i] - n + 1)^2;
