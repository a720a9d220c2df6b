# A rope, held at both ends at height 0, sags onto a floor.
param N integer >= 1, default 99;
include floor.mod;

var height {1..N};

subject to balance {i in 1..N}: height[i] >= floor_level complements
    2 * height[i] - (if i > 1 then height[i-1]) - (if i < N then height[i+1]) + weight >= 0;
