#include "tests/support/command.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WORDS = 32 };

static const char *capture_name(pid_t child, int stream)
{
    return format(".output-%ld-%d", (long)child, stream);
}

pid_t start_command(const char *const *words)
{
    (void)fflush(stdout);
    const pid_t child = fork();
    CU_ASSERT_FATAL(child >= 0);
    if (child > 0)
        return child;
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++)
        dup2(open(capture_name(getpid(), stream), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), stream);
    execvp(words[0], (char *const *)words);
    _exit(127);
}

outcome finish_command(pid_t child)
{
    int status = 0;
    CU_ASSERT_FATAL(waitpid(child, &status, 0) == child);
    const outcome result = {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                            read_file(capture_name(child, STDOUT_FILENO)),
                            read_file(capture_name(child, STDERR_FILENO))};
    unlink(capture_name(child, STDOUT_FILENO));
    unlink(capture_name(child, STDERR_FILENO));
    /* A sanitizer's exit status could pass for an expected one. */
    if (strstr(result.err, "Sanitizer") || strstr(result.err, "runtime error:"))
        ASSERT_CONTAINS(result.err, "no report from a sanitizer");
    return result;
}

outcome solve_text(const char *const *text_and_words)
{
    const char *words[MOST_WORDS] = {build_path("normap"), "solve", write_file("model.mod", text_and_words[0]),
                                     "--json", "-"};
    for (int i = 1; text_and_words[i] && i + 5 < MOST_WORDS; i++)
        words[4 + i] = text_and_words[i];
    return finish_command(start_command(words));
}

const char *write_bytes(const char *name, const void *bytes, size_t length)
{
    FILE *file = fopen(name, "wb");
    CU_ASSERT_PTR_NOT_NULL(file);
    if (file) {
        CU_ASSERT_EQUAL(fwrite(bytes, 1, length, file), length);
        CU_ASSERT_EQUAL(fclose(file), 0);
    }
    return name;
}

const char *write_file(const char *name, const char *text)
{
    return write_bytes(name, text, strlen(text));
}

const char *read_file(const char *name)
{
    struct stat about;
    FILE *file = stat(name, &about) == 0 ? fopen(name, "rb") : NULL;
    if (!file)
        return "";
    char *text = format("%*s", (int)about.st_size, "");
    text[fread(text, 1, (size_t)about.st_size, file)] = '\0';
    (void)fclose(file);
    return text;
}

double json_number(const char *json, const char *key)
{
    const char *label = format("\"%s\": ", key), *found = strstr(json, label);
    char *end = NULL;
    const double value = found ? strtod(found + strlen(label), &end) : NAN;
    return found && end != found + strlen(label) ? value : NAN;
}
