# Two sectors make goods from labour and capital, with constant elasticities of substitution. One household
# owns both factors and gets back the revenue of a tax on the capital that industry uses.
set GOOD;

param labour_share {GOOD} > 0, < 1;   # of cost, when both factors cost 1
param sigma {GOOD} > 0;               # between the factors; not 1
param taste {GOOD} > 0;
param tax {GOOD} >= 0, default 0;     # on the rental of capital
param sigma_demand > 0, default 1.5;  # between the goods
param labour > 0, default 60;
param capital > 0, default 40;
param wage := 1;                      # the numeraire; by Walras's law its market clears too

var output {GOOD} := 50;
var price {GOOD} := 1;
var rental := 1;
var income := 100;

var user_cost {g in GOOD} = rental * (1 + tax[g]);
var unit_cost {g in GOOD} =
    (labour_share[g] * wage^(1 - sigma[g]) + (1 - labour_share[g]) * user_cost[g]^(1 - sigma[g]))^(1 / (1 - sigma[g]));
var labour_used {g in GOOD} = output[g] * labour_share[g] * (unit_cost[g] / wage)^sigma[g];
var capital_used {g in GOOD} = output[g] * (1 - labour_share[g]) * (unit_cost[g] / user_cost[g])^sigma[g];
var demand {g in GOOD} =
    income * taste[g] * price[g]^(-sigma_demand) / sum {h in GOOD} taste[h] * price[h]^(1 - sigma_demand);

subject to zero_profit {g in GOOD}: output[g] >= 0 complements unit_cost[g] >= price[g];
subject to goods_market {g in GOOD}: price[g] >= 0 complements output[g] >= demand[g];
subject to capital_market: rental >= 0 complements sum {g in GOOD} capital_used[g] <= capital;
subject to budget: income = wage * labour + rental * (capital + sum {g in GOOD} tax[g] * capital_used[g]);

data;

param: GOOD:  labour_share  sigma  taste  tax :=
  industry        0.4        2      0.6   0.5
  services        0.8        0.5    0.4    . ;
