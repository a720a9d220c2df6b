# The start is the worst corner, and the gradient is zero there.
# expect: solved
# value: objective 5
var x {1..5} >= 0, <= 1;
maximize spread: sum {i in 1..5} x[i]^2;
