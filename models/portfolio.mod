# Rebalance for return against risk, with a fee on every trade. The fee is a kink, so an asset whose weight is
# nearly right is not traded at all. All assets move with the market, and each has a risk of its own too.
set ASSET;

param gain {ASSET};             # expected return
param own_risk {ASSET} > 0;     # standard deviation
param held {ASSET} >= 0;        # weight before trading
param market_risk >= 0, default 0.15;
param aversion > 0, default 4;
param fee >= 0, default 0.005;

var weight {a in ASSET} >= 0, := held[a];
var variance = (market_risk * sum {a in ASSET} weight[a])^2 + sum {a in ASSET} (own_risk[a] * weight[a])^2;
var turnover = sum {a in ASSET} abs(weight[a] - held[a]);

maximize utility: sum {a in ASSET} gain[a] * weight[a] - aversion / 2 * variance - fee * turnover;

subject to invested: sum {a in ASSET} weight[a] = 1;

data;

param: ASSET:  gain  own_risk  held :=
  utilities    0.05    0.10    0.40
  banks        0.07    0.20    0.25
  software     0.12    0.25    0.10
  mining       0.02    0.30    0.25 ;
