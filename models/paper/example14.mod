# The paper's Example 14: the function of Example 13 in one more variable, added to another problem.
model himmelblau.mod;

param start default 0;

var extra >= 0, := start;

drop theta;
minimize both: height + (extra - 10) * atan(extra - 10) - log(1 + (extra - 10)^2) / 2;
