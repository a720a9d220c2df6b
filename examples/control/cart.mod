# Model predictive control of a cart on a track: plan the next T pushes, apply the first, measure, plan again.
# With T = 10 it has 20 variables.
param T integer >= 1, default 10;
param dt := 0.1;            # seconds a step
param drag := 0.3;
param speed_now default 0;  # measured
param wanted default 1;     # the speed to hold

var push {1..T} >= -2, <= 2;
var speed {1..T};

minimize effort: sum {t in 1..T} ((speed[t] - wanted)^2 + 0.01 * push[t]^2);

subject to motion {t in 1..T}:
    speed[t] = (if t = 1 then speed_now else speed[t-1]) + dt * (push[t] - drag * speed[t]^3);
