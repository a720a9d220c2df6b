# Four constraints meet at the minimum of a problem in two variables.
# expect: solved
# value: x 1
# value: y 1
var x;
var y;
maximize gain: x + y;
subject to a: 2 * x + y <= 3;
subject to b: x + 2 * y <= 3;
subject to c: x + y <= 2;
subject to d: x^2 + y^2 <= 2;
