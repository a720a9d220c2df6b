# Every exponential overflows at the start, and at any point near it. Adding the logarithms of the rows
# gives 4 * (the sum of x) = log(8^3), so each x is log(8) / 4.
# expect: solved
# value: x[1] 0.5198603854
var x {1..3} := 900;
s.t. c {i in 1..3}: x[i] >= 0 complements exp(x[i] + sum {j in 1..3} x[j]) >= 8;
