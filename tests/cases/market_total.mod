# A Cournot market of 3000 equal firms. Substituting the total would give nine million entries.
# expect: solved
# value: q[1] 1
# value: q[3000] 1
param n := 3000;
var q {1..n};
subject to margin {f in 1..n}: q[f] >= 0 complements 1 + q[f] >= n + 2 - sum {g in 1..n} q[g];
