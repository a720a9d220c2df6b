# Drivers take the quickest routes from home to work, so all routes in use take the same time (Wardrop).
# The bridge slows everyone down (Braess): the trip takes 80 minutes, and 65 with --set bridge=0.
set NODE;
set ROAD within NODE cross NODE;

param bridge binary, default 1;
param drivers >= 0, default 4000;
param empty_time {ROAD} >= 0;   # minutes
param crowding {ROAD} >= 0;     # more minutes for each driver

set OPEN := {(i,j) in ROAD: bridge or not (i = 'west' and j = 'east')};

var flow {OPEN} >= 0;
var time {(i,j) in OPEN} = empty_time[i,j] + crowding[i,j] * flow[i,j];
var trip = sum {(i,j) in OPEN} time[i,j] * flow[i,j] / drivers;

vi delay {(i,j) in OPEN} over flow[i,j]: time[i,j];

# The duals are the times from each node to work.
subject to conserve {n in NODE: n != 'work'}:
    sum {(n,j) in OPEN} flow[n,j] - sum {(i,n) in OPEN} flow[i,n] = if n = 'home' then drivers;

data;

set NODE := home west east work;

param: ROAD:  empty_time  crowding :=
  home west       0         0.01
  west work      45         0
  home east      45         0
  east work       0         0.01
  west east       0         0 ;
