# Colville's first problem: a cubic under ten linear constraints. Its minimum is -32.34867897.
set ROW := 1..10;
set COLUMN := 1..5;
param a {ROW, COLUMN};
param b {ROW};
param c {COLUMN, COLUMN};
param d {COLUMN};
param e {COLUMN};

var z {j in COLUMN} >= 0, := if j = 5 then 1;

minimize theta: sum {j in COLUMN} z[j] * (e[j] + d[j] * z[j]^2 + sum {k in COLUMN} c[j,k] * z[k]);

subject to g {i in ROW}: b[i] - sum {j in COLUMN} a[i,j] * z[j] <= 0;

data colville.dat;
