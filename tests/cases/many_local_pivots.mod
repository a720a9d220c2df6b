# Thousands of pivots that each touch a few neighbours. The solution is 1 at odd places and 0 at even ones,
# where the condition has the slack 1.
# expect: solved
# value: z[1] 1
# value: z[3000] 0
# value: z[5999] 1
param n := 6000;
var z {i in 1..n} := if i mod 3 = 0 then 2 + sin(i);
subject to pair {i in 1..n}: z[i] >= 0 complements
    5 * z[i] - (if i > 1 then z[i-1]) - 2 * (if i < n then z[i+1]) >= (if i mod 2 = 1 then 5 else if i < n then -4 else -2);
