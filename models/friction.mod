# A puck is thrown, lands without bouncing, slides and stops. Implicit steps, with forces per unit of mass.
param T integer > 0, default 30;
param dt > 0, default 0.05;
param gravity default 10;
param mu >= 0, default 0.4;
param height >= 0, default 0.5;
param speed default 4;

var x {0..T};
var y {0..T};
var vx {0..T};
var vy {0..T};
var normal {1..T};
var friction {1..T};

subject to move_x {t in 1..T}: x[t] = x[t-1] + dt * vx[t];
subject to move_y {t in 1..T}: y[t] = y[t-1] + dt * vy[t];
subject to push_x {t in 1..T}: vx[t] = vx[t-1] + dt * friction[t];
subject to push_y {t in 1..T}: vy[t] = vy[t-1] + dt * (normal[t] - gravity);

# The floor pushes only while it is touched.
subject to contact {t in 1..T}: normal[t] >= 0 complements y[t] >= 0;

# Coulomb's law: friction is within mu times the normal force, and at that limit against any sliding.
subject to coulomb {t in 1..T}:
    friction[t] = max(-mu * normal[t], min(mu * normal[t], friction[t] - vx[t] / dt));

fix x[0] := 0;
fix y[0] := height;
fix vx[0] := speed;
fix vy[0] := 0;
