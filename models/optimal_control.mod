# A cart runs at a wall at speed 1, and must be back in a second at speed -1 without touching it. The least
# effort is 4 / (9 * wall), for a wall at 1/6 or nearer. The force is constant over each step.
param N integer > 0, default 120;
param wall > 0, default 1/9;

param dt := 1 / N;

var position {0..N} <= wall;
var speed {0..N};
var force {1..N};

minimize effort: sum {t in 1..N} dt * force[t]^2 / 2;

subject to move {t in 1..N}: position[t] = position[t-1] + dt * (speed[t-1] + speed[t]) / 2;
subject to push {t in 1..N}: speed[t] = speed[t-1] + dt * force[t];

fix position[0] := 0;
fix position[N] := 0;
fix speed[0] := 1;
fix speed[N] := -1;
