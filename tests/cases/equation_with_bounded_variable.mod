# Newton's method heads for the root -2, which the bound rules out.
# expect: solved
# value: x 3
var x >= 0, := 0.2;
subject to roots: (x + 2) * (3 - x) = 0;
