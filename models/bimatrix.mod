# A taxpayer and an inspector choose at random, each to get the best expected payoff against the other.
# Neither has a pure strategy that is safe. The duals are the expected payoffs.
set ROW;
set COLUMN;

param row_payoff {ROW, COLUMN};
param column_payoff {ROW, COLUMN};

var p {ROW} >= 0;
var q {COLUMN} >= 0;

maximize taxpayer over p: sum {i in ROW, j in COLUMN} row_payoff[i,j] * p[i] * q[j];
maximize inspector over q: sum {i in ROW, j in COLUMN} column_payoff[i,j] * p[i] * q[j];

subject to row_mix: sum {i in ROW} p[i] = 1;
subject to column_mix: sum {j in COLUMN} q[j] = 1;

data;

set ROW := pay evade;
set COLUMN := audit trust;

param row_payoff:  audit  trust :=
  pay               -10    -10
  evade             -40      0 ;

param column_payoff:  audit  trust :=
  pay                   8     10
  evade                18      0 ;
