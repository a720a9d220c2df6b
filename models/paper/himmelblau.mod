# A stand-in for the paper's Himmelblau problem, of the same size: 3 constraints, 4 variables.
# It is Rosen and Suzuki's problem, moved into z >= 0. The minimum is -44 at x = (0, 1, 2, -1).
var z {i in 1..4} >= 0, := if i = 4 then 1.1 else 1.1 + i;
var x {i in 1..4} = z[i] - 2;
var bowl = sum {i in 1..4} x[i]^2;
var height = bowl + x[3]^2 - 5 * (x[1] + x[2]) - 21 * x[3] + 7 * x[4];

minimize theta: height;

subject to g1: bowl + x[1] - x[2] + x[3] - x[4] <= 8;
subject to g2: bowl + x[2]^2 + x[4]^2 - x[1] - x[4] <= 10;
subject to g3: bowl + x[1]^2 - x[4]^2 + 2 * x[1] - x[2] - x[4] <= 5;
