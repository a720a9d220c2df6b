#include "runtime/driver/session.h"

#include "dsl/diagnostic.h"
#include "dsl/reader.h"
#include "runtime/driver/report.h"
#include "runtime/monitor.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* A signal handler has nowhere else to write. */
static volatile sig_atomic_t interrupted; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

static void on_signal(int number)
{
    (void)number;
    interrupted = 1;
}

static bool was_interrupted(void *observer)
{
    (void)observer;
    return interrupted;
}

/* The first signal asks for the best point so far; a second one ends the process. */
static void catch_signals(bool catching)
{
    struct sigaction action = {.sa_handler = catching ? on_signal : SIG_DFL,
                               .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

/* On the blocks of a sparse factor, OpenBLAS's threads and CHOLMOD's OpenMP regions cost more than they gain. */
static void limit_threads(void)
{
    void *process = dlopen(NULL, RTLD_LAZY);
    const char *const names[] = {"openblas_set_num_threads", "omp_set_max_active_levels"};
    for (int i = 0; process && i < 2; i++) {
        void (*set)(int);
        void *const symbol = dlsym(process, names[i]);
        memcpy(&set, &symbol, sizeof set);
        if (set)
            set(i ? 0 : 1);
    }
    if (process)
        dlclose(process);
}

/* A solve frees and allocates factors of one size over and over. Keeping them saves the page faults. */
static void keep_freed_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, INT_MAX);
#endif
}

static void print_messages(nm_session *session)
{
    nm_text *messages = &session->model.context.messages;
    if (messages->length) {
        (void)fflush(stdout);
        (void)fwrite(messages->data, 1, messages->length, stderr);
    }
    messages->length = 0;
}

void nm_session_abort(nm_session *session, const char *format, ...)
{
    nm_context *context = &session->model.context;
    va_list arguments;
    session->status = NM_EXIT_SURROUNDINGS;
    nm_text_add(context, &context->messages, "error: ");
    va_start(arguments, format);
    nm_text_vformat(context, &context->messages, format, arguments);
    va_end(arguments);
    nm_text_add(context, &context->messages, "\n");
    nm_unwind(context);
}

void nm_session_say(nm_session *session, const char *text)
{
    print_messages(session);
    (void)fputs(text, session->json.stream == stdout ? stderr : stdout);
}

static void say(void *self, const char *text)
{
    nm_session_say(self, text);
}

void nm_session_protect_inputs(nm_session *session, const char *path)
{
    nm_context *context = &session->model.context;
    struct stat output, input;
    if (stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return;
    for (int32_t i = 0; i < context->sources.count; i++)
        if (stat(context->sources.at[i].name, &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            nm_fail(context, (nm_span){0}, "'%s' is one of the model's files; the output would overwrite it", path);
}

void nm_session_open_json(nm_session *session)
{
    const char *path = session->arguments.json;
    if (!path)
        return;
    nm_session_protect_inputs(session, path);
    if (!nm_outfile_open(&session->json, path))
        nm_session_abort(session, "cannot write '%s': %s", path, strerror(errno));
}

void nm_session_send_json(nm_session *session, bool complete)
{
    if (!nm_outfile_write(&session->json, session->text.data, session->text.length) ||
        (complete && !nm_outfile_commit(&session->json)))
        nm_session_abort(session, "cannot write '%s': %s", session->arguments.json, strerror(errno));
    nm_text_clear(&session->model.context, &session->text);
}

static void flush_json(void *self)
{
    nm_session_send_json(self, false);
}

void nm_session_load(nm_session *session, nm_origin origin)
{
    nm_model *model = &session->model;
    const nm_arguments *arguments = &session->arguments;
    nm_statements statements = nm_read_files(&model->context, arguments->files.at, arguments->files.count, origin);
    if (origin == NM_FROM_MODEL && !statements.first && !model->context.errors)
        nm_fail(&model->context, (nm_span){0}, "there is no model in '%s': it has no declaration and no command",
                arguments->files.at[0]);
    for (int32_t i = 0; i < arguments->settings.count; i++) {
        nm_statements_add(&statements, nm_read_setting(&model->context, arguments->settings.at[i]));
        statements.last->origin = NM_FROM_USER;
    }
    nm_model_load(model, statements);
    nm_model_lower(model);
}

static void log_progress(void *observer, const nm_progress *line)
{
    (void)observer;
    char objective[32] = "", step[32] = "";
    if (!isnan(line->objective))
        (void)snprintf(objective, sizeof objective, "%.8e", line->objective);
    if (!isnan(line->step))
        (void)snprintf(step, sizeof step, "%.3g", line->step);
    (void)fprintf(stderr, "%5ld  %-7s %9.2e %15s %9s %7ld%s%s\n", line->iteration, line->phase, line->residual,
                  objective, step, line->pivots, *line->note ? "  " : "", line->note);
}

static void log_heading(const nm_instance *instance)
{
    static const char *const kinds[] = {"nonlinear program", "system of constraints", "complementarity problem"};
    (void)fflush(stdout);
    (void)fprintf(stderr, "%s: %d variable%s, %d constraint%s\n%5s  %-7s %9s %15s %9s %7s\n", kinds[instance->kind],
                  instance->variable_count, nm_plural(instance->variable_count), instance->rows.count,
                  nm_plural(instance->rows.count), "iter", "phase", "residual",
                  instance->kind == NM_KIND_NLP ? "objective" : "", "step", "pivots");
}

static bool writes_output(const nm_statement *statement)
{
    for (; statement; statement = statement->next)
        if ((statement->kind >= NM_DISPLAY && statement->kind <= NM_PRINTF) || writes_output(statement->body) ||
            writes_output(statement->otherwise))
            return true;
    return false;
}

static void report(nm_session *session, const nm_options *options)
{
    nm_solution *solution = &session->solution;
    nm_text_clear(&session->model.context, &session->text);
    if (session->json.stream) {
        nm_report_json(solution, "", &session->text, flush_json, session);
        nm_session_send_json(session, true);
    }
    if (session->json.stream == stdout && session->arguments.quiet && solution->result.outcome == NM_SOLVED)
        return;
    nm_report_ending(solution, options, &session->text);
    if (session->json.stream != stdout && !writes_output(session->model.program.first))
        nm_report_values(solution, &session->text);
    nm_session_say(session, session->text.data);
}

static bool solve(void *self)
{
    nm_session *session = self;
    nm_solution *solution = &session->solution;
    nm_options options = session->arguments.options;
    options.log = session->arguments.quiet ? NULL : log_progress;
    options.cancelled = was_interrupted;
    catch_signals(true);
    solution->setup_seconds = nm_seconds() - session->idle_since;
    nm_solution_expand(solution, &session->model, session->kernels);
    solution->tape.threads = session->arguments.threads;
    nm_solution_pose(solution, &options);
    print_messages(session);
    if (options.log)
        log_heading(&solution->instance);
    options.time_limit -= nm_seconds() - session->started;
    keep_freed_memory();
    nm_solution_solve(solution, &options);
    report(session, &options);
    const nm_outcome outcome = solution->result.outcome;
    nm_solution_close(solution);
    catch_signals(false);
    if (outcome != NM_SOLVED || interrupted)
        session->status = NM_EXIT_UNSOLVED;
    session->idle_since = nm_seconds();
    return outcome != NM_TIME_LIMIT && !interrupted;
}

void nm_session_solve(nm_session *session)
{
    limit_threads();
    nm_session_open_json(session);
    nm_model_run(&session->model, &(nm_host){session, solve, say});
}

typedef struct {
    nm_session *session;
    void (*task)(nm_session *session, void *argument);
    void *argument;
} errand;

static void run_errand(void *argument)
{
    const errand *job = argument;
    job->task(job->session, job->argument);
}

int nm_session_run(void (*task)(nm_session *session, void *argument), void *argument)
{
    nm_session session = {.started = nm_seconds(), .idle_since = nm_seconds()};
    nm_model_open(&session.model);
    const bool finished = nm_try(&session.model.context, run_errand, &(errand){&session, task, argument});
    print_messages(&session);
    if (session.model.context.out_of_memory) {
        (void)fputs("error: out of memory\n", stderr);
        session.status = NM_EXIT_SURROUNDINGS;
    } else if (!finished && session.status != NM_EXIT_SURROUNDINGS) {
        session.status = NM_EXIT_BAD_INPUT;
    } else if (finished && (fflush(stdout) != 0 || ferror(stdout))) {
        (void)fputs("error: cannot write to standard output\n", stderr);
        session.status = NM_EXIT_SURROUNDINGS;
    }
    nm_solution_close(&session.solution);
    nm_outfile_close(&session.json);
    nm_model_close(&session.model);
    return (int)session.status;
}
