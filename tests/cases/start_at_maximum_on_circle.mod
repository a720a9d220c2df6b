# The start satisfies the first-order conditions, as the top of the circle.
# expect: solved
# value: y -1
var x := 0;
var y := 1;
minimize height: y;
subject to ring: x^2 + y^2 = 1;
