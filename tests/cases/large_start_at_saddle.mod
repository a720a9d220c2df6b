# Two hundred double wells, each started on its hump: the crash phase meets a saddle.
# expect: solved
# value: objective -200
var x {1..200};
minimize energy: sum {i in 1..200} (x[i]^4 - 2 * x[i]^2);
