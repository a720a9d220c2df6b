# A keyword of two words, whose token must not carry the first one as its value (found by fuzzing).
# expect: solved
# value: x 2
var x;
subj to level: x = 2;
