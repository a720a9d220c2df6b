# A stand-in for the paper's Rosenbrock problem, of the same size: 4 constraints, 2 variables.
# The minimum is 0 at (1, 1), where no constraint is tight.
var z {i in 1..2} >= 0, := if i = 1 then 0.1 else 1;

minimize theta: 100 * (z[2] - z[1]^2)^2 + (1 - z[1])^2;

subject to g1: z[1] + z[2] <= 5;
subject to g2: z[1] - z[2] <= 2;
subject to g3: z[2] - z[1] <= 2;
subject to g4: z[1]^2 + z[2]^2 <= 9;
