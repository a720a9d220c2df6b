# A taut string, pinned at both ends of [-1, 1], lies over a parabolic hump. It is straight wherever it is clear.
param N integer > 0, default 100;   # intervals on each side of the middle
param top default 0.36;

param h := 1 / N;
param hump {i in -N..N} := top - (i * h)^2;

var u {i in -N..N} >= hump[i];

vi pressure {i in 1-N..N-1} over u[i]: (2 * u[i] - u[i-1] - u[i+1]) / h^2;

fix u[-N] := 0;
fix u[N] := 0;
