# Matching pennies as a linear complementarity problem, whose path from the origin is a ray at once.
# expect: solved
# value: x[1] 0.25
# value: y[2] 0.25
param loss {i in 1..2, j in 1..2} := if i = j then 3 else 1;
var x {1..2};
var y {1..2};
subject to rows {i in 1..2}: x[i] >= 0 complements sum {j in 1..2} loss[i,j] * y[j] >= 1;
subject to columns {j in 1..2}: y[j] >= 0 complements sum {i in 1..2} (4 - loss[i,j]) * x[i] >= 1;
