# Colville's second problem, the dual of the first. Its minimum is 32.34867897.
# The usual start is feasible; --set feasible=0 leaves out its one large entry.
set ROW := 1..10;
set COLUMN := 1..5;
param a {ROW, COLUMN};
param b {ROW};
param c {COLUMN, COLUMN};
param d {COLUMN};
param e {COLUMN};
param feasible binary, default 1;

var u {i in ROW} >= 0, := if i = 7 and feasible then 60 else 0.001;
var z {COLUMN} >= 0, := 0.001;
var pull {j in COLUMN} = sum {k in COLUMN} c[j,k] * z[k];

minimize theta: sum {j in COLUMN} (z[j] * pull[j] + 2 * d[j] * z[j]^3) - sum {i in ROW} b[i] * u[i];

subject to g {j in COLUMN}: sum {i in ROW} a[i,j] * u[i] - 2 * pull[j] - 3 * d[j] * z[j]^2 - e[j] <= 0;

data colville.dat;
