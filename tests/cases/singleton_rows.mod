# Rows on one variable become bounds, and must still get their duals: 2(x - 5)/2 and 2(y + 1)/(-1).
# expect: solved
# value: x 2
# value: cap -3
# value: floor -4
# value: loose 0
var x;
var y;
minimize cost: (x - 5)^2 + (y + 1)^2;
subject to loose: x <= 4;
subject to cap: 2 * x + 1 <= 5;
subject to floor: 1 <= y;
