/* runtime/nlp/filter.h: accepts steps on objective and infeasibility, by the line search filter of
 * Waechter and Biegler. */
#ifndef NM_RUNTIME_NLP_FILTER_H
#define NM_RUNTIME_NLP_FILTER_H

#include <stdbool.h>

enum { NM_FILTER_ROOM = 128 };

typedef struct {
    double violation, objective;
} nm_score;

/* A score is refused if some entry is at least as good in both parts. */
typedef struct {
    nm_score entries[NM_FILTER_ROOM];
    int count;
    double least_violation, most_violation;
} nm_filter;

/* A step from `from`, along which the objective has this slope. */
typedef struct {
    nm_score from;
    double slope;
    double allowance; /* by which a nonmonotone search lets the objective rise */
} nm_filter_step;

void nm_filter_start(nm_filter *filter, double violation);
bool nm_filter_admits(const nm_filter *filter, nm_score score);
void nm_filter_add(nm_filter *filter, nm_score score);

/* Whether `to`, a step of this length away, is good enough. */
bool nm_filter_accepts(const nm_filter *filter, nm_filter_step step, double length, nm_score to);

/* Records a step that was taken. One that did not simply lower the objective bars the way back. */
void nm_filter_record(nm_filter *filter, nm_filter_step step, double length, nm_score to);

/* The length below which no step is likely to be accepted. */
double nm_filter_shortest(const nm_filter *filter, nm_filter_step step);

#endif
