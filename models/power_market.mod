# Generators and a grid operator take the price at each bus as given. Power divides among the lines by
# their susceptances, so one full line gives every bus a different price.
set BUS ordered;
set LINE within BUS cross BUS;
set PLANT within BUS;

param load {BUS} >= 0, default 0;
param cost {PLANT} >= 0;
param capacity {PLANT} >= 0;
param limit {LINE} >= 0;
param susceptance {LINE} > 0, default 100;

var output {p in PLANT} >= 0, <= capacity[p];
var angle {BUS};
var price {BUS};
var flow {(i,j) in LINE} = susceptance[i,j] * (angle[i] - angle[j]);

maximize profit {p in PLANT} over output[p]: (price[p] - cost[p]) * output[p];
maximize congestion_rent over angle: sum {(i,j) in LINE} (price[j] - price[i]) * flow[i,j];

subject to reference: angle[first(BUS)] = 0;
subject to thermal {(i,j) in LINE}: -limit[i,j] <= flow[i,j] <= limit[i,j];

# With `complements` this binds nobody: it sets the price.
subject to clearing {b in BUS}: price[b] complements
    (if b in PLANT then output[b]) + sum {(i,b) in LINE} flow[i,b] - sum {(b,j) in LINE} flow[b,j] = load[b];

data;

set BUS := hydro gas town;
param load := town 300;

param: PLANT: cost  capacity :=
  hydro        10     400
  gas          30     400 ;

param: LINE:   limit :=
  hydro gas     500
  hydro town    160
  gas   town    500 ;
