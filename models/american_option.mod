# An American put is worth at least what exercise pays, and follows Black and Scholes's equation wherever it
# is worth more. Crank-Nicolson steps on a grid in the logarithm of the share's price.
param spot > 0, default 100;
param strike > 0, default 100;
param rate default 0.05;
param volatility > 0, default 0.2;
param years > 0, default 1;
param N integer > 0, default 60;   # grid points on each side of the spot price
param T integer > 0, default 40;   # steps in time

param dx := 4 * volatility * sqrt(years) / N;
param dt := years / T;
param payoff {i in -N..N} := max(strike - spot * exp(i * dx), 0);

var inside {1..T, 1-N..N-1};

# By the steps left until expiry.
var worth {t in 0..T, i in -N..N} = if t = 0 or abs(i) = N then payoff[i] else inside[t,i];
var growth {t in 0..T, i in 1-N..N-1} =
    volatility^2 / 2 * (worth[t,i+1] - 2 * worth[t,i] + worth[t,i-1]) / dx^2
    + (rate - volatility^2 / 2) * (worth[t,i+1] - worth[t,i-1]) / (2 * dx) - rate * worth[t,i];

subject to hold_or_exercise {t in 1..T, i in 1-N..N-1}:
    inside[t,i] >= payoff[i] complements worth[t,i] - worth[t-1,i] >= dt * (growth[t,i] + growth[t-1,i]) / 2;

solve;
printf "The put is worth %.3f.\n", worth[T,0];
