# A stand-in for the paper's Wright problem, of the same size: 3 constraints, 5 variables.
# At z = 1 the objective is 0 and all three constraints are tight, each with the multiplier 1.
# The Hessian of the Lagrangian is indefinite there, but positive along the constraints: a local minimum.
var z {i in 1..5} >= 0, := 1 + 0.1 * (-1)^i;
var u {i in 1..5} = z[i] - 1;

minimize theta: 2 * (u[1]^2 + u[2]^2) + (u[1] - u[2])^4 + u[1] + u[2] - sum {i in 3..5} (u[i]^2 + u[i]);

subject to g1: u[3] - u[1] - u[2]^3 <= 0;
subject to g2: u[4] - u[2] + u[1]^2 / 4 <= 0;
subject to g3: u[5] + u[1] * u[2] / 4 <= 0;
