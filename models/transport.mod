# Two mills ship to three markets. Congestion makes each route dearer the more it carries.
set MILL;
set MARKET;

param supply {MILL} >= 0;
param demand {MARKET} >= 0;
param cost {MILL, MARKET} >= 0;      # per tonne on an empty route
param congestion >= 0, default 0.01; # per tonne, for each tonne on the route

check: sum {i in MILL} supply[i] >= sum {j in MARKET} demand[j];

var ship {MILL, MARKET} >= 0;

minimize freight:
    sum {i in MILL, j in MARKET} (cost[i,j] * ship[i,j] + congestion / 2 * ship[i,j]^2);

subject to capacity {i in MILL}: sum {j in MARKET} ship[i,j] <= supply[i];
subject to delivery {j in MARKET}: sum {i in MILL} ship[i,j] >= demand[j];

data;

param: MILL: supply :=
  north  300
  south  600 ;

param: MARKET: demand :=
  coast   200
  city    400
  valley  100 ;

param cost:  coast  city  valley :=
  north        2      3      7
  south        6      4      3 ;
