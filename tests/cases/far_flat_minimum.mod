# The slope fades for a long way, but there is a minimum: 1/x = 1e-5.
# expect: solved
var x >= 1, := 2;
maximize gain: log(x) - 1e-5 * x;
