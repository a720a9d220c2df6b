# Shares an order between two plants at the least cost.
param order default 0;

var made {1..2} >= 0;

minimize expense: made[1]^2 + 3 * made[2]^2;

subject to fill: made[1] + made[2] = order;
