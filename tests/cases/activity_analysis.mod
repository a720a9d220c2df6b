# One activity turns goods 2 and 3 into good 1, and the price level is arbitrary.
# Good 3 runs out, so the activity's level is its stock of 0.5.
# expect: solved
# value: level 0.5
var level := 1;
var p {1..3} := 1;
var income = 1 * p[2] + 0.5 * p[3];
subject to profit: level >= 0 complements p[2] + p[3] >= p[1];
subject to good1: p[1] >= 0 complements level >= 0.75 * income / p[1];
subject to good2: p[2] >= 0 complements 1 - level >= 0.25 * income / p[2];
subject to good3: p[3] >= 0 complements 0.5 - level >= 0;
