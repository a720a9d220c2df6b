/* runtime/driver/session.h: one run of `normap` or of a built executable.
 *
 * This is the program's side of the driver: it prints, writes files and catches Ctrl-C. */
#ifndef NM_DRIVER_SESSION_H
#define NM_DRIVER_SESSION_H

#include "runtime/driver/arguments.h"
#include "runtime/driver/outfile.h"
#include "runtime/driver/solution.h"

typedef enum { NM_EXIT_SOLVED, NM_EXIT_UNSOLVED, NM_EXIT_BAD_INPUT, NM_EXIT_SURROUNDINGS } nm_exit;

typedef struct {
    nm_model model;
    nm_arguments arguments;
    const normap_kernel *kernels;
    nm_solution solution;
    nm_outfile json;
    nm_text text;
    nm_exit status;
    double started, idle_since;
} nm_session;

/* Runs the task in a fresh session, prints its messages, and returns the exit status. */
int nm_session_run(void (*task)(nm_session *session, void *argument), void *argument);

/* Loads the files and the settings of the command line, then lowers the model. */
void nm_session_load(nm_session *session, nm_origin origin);

/* Runs the script, solving and reporting at each `solve`. */
void nm_session_solve(nm_session *session);

/* Ends the run with NM_EXIT_SURROUNDINGS. */
NM_PRINTF(2, 3) _Noreturn void nm_session_abort(nm_session *session, const char *format, ...);

/* Fails if writing to this path would destroy a file that was read. */
void nm_session_protect_inputs(nm_session *session, const char *path);

/* The file of --json: opened if it was asked for; and session->text sent to it and emptied. */
void nm_session_open_json(nm_session *session);
void nm_session_send_json(nm_session *session, bool complete);

/* Prints text for people: on standard output, unless that carries the JSON. */
void nm_session_say(nm_session *session, const char *text);

#endif
