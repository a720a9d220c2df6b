# Billups's example: the merit function has a local minimum at the start, and the solution is 1 + sqrt(1.01).
# expect: solved
# value: x 2.00498756211
var x;
subject to ridge: x >= 0 complements (x - 1)^2 - 1.01 >= 0;
