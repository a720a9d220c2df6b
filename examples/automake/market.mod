# Firms compete in quantities. The program gives the firms and their costs.
set FIRM;
param cost {FIRM} >= 0;
param choke default 100;  # the price at which nothing is bought

var output {FIRM};
var price = choke - sum {f in FIRM} output[f];

subject to profit {f in FIRM}: output[f] >= 0 complements cost[f] + output[f] >= price;
