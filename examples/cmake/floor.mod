param floor_level default -6;
param weight default 1;  # of one link, over the tension
