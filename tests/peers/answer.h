/* tests/peers/answer.h: the line by which a peer tells the benchmark its answer. */
#ifndef NM_PEERS_ANSWER_H
#define NM_PEERS_ANSWER_H

#include <math.h>
#include <stdbool.h>
#include <stdio.h>

/* The variables' root mean square stands for the point. Returns the exit status. */
static inline int print_answer(bool solved, double objective, int n, const double *x)
{
    double squares = 0;
    for (int j = 0; j < n; j++)
        squares += x[j] * x[j];
    printf("%s %.12g %.12g\n", solved ? "solved" : "unsolved", objective, sqrt(squares / n));
    return !solved;
}

#endif
