# The solution is on the bound, where the condition's slope is infinite.
# expect: solved
# value: q 0
var q := 4;
subject to margin: q >= 0 complements 1 + sqrt(q) >= 0;
