# Plants ship to markets whose demand falls as the price rises. Shipments, prices and the rents on
# scarce capacity are found together.
set PLANT;
set MARKET;

param capacity {PLANT} >= 0;
param cost {PLANT} >= 0;
param freight {PLANT, MARKET} >= 0;
param size {MARKET} > 0;             # demand at a price of 1
param elasticity > 0, default 2;

var ship {PLANT, MARKET};
var rent {PLANT};
var price {MARKET} := 1;

# A route is used only if it breaks even, and none makes a profit.
subject to margin {i in PLANT, j in MARKET}:
    ship[i,j] >= 0 complements cost[i] + rent[i] + freight[i,j] >= price[j];

# Only a plant that is full earns a rent.
subject to full {i in PLANT}:
    rent[i] >= 0 complements sum {j in MARKET} ship[i,j] <= capacity[i];

subject to clearing {j in MARKET}:
    price[j] >= 0 complements sum {i in PLANT} ship[i,j] >= size[j] * price[j]^(-elasticity);

data;

param: PLANT: capacity  cost :=
  north         100      1
  south        1000      3 ;

param: MARKET: size :=
  coast   960
  city   2500 ;

param freight:  coast  city :=
  north           1      2
  south           4      2 ;
