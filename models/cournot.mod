# Firms choose their outputs, knowing that more output lowers the price. They share a cap on emissions,
# whose dual is the price of a permit. Try --set cap=1000.
set FIRM;

param cost {FIRM} >= 0;
param emission {FIRM} >= 0;       # per unit of output
param choke_price > 0, default 100;
param slope > 0, default 1;
param cap >= 0, default 47;

var output {FIRM} >= 0;
var price = choke_price - slope * sum {f in FIRM} output[f];

maximize profit {f in FIRM} over output[f]: (price - cost[f]) * output[f];

subject to permits: sum {f in FIRM} emission[f] * output[f] <= cap;

data;

param: FIRM: cost  emission :=
  coal        10      2
  gas         20      1
  wind        30      0 ;
