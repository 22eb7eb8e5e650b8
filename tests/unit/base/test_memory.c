/* How a program ends when memory runs out. Each case runs in a child, whose log is a pipe. */
#include "tests/support/support.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "daemon/describe_state.h"
#include "lib/log.h"

/* Or the sanitizer would end the program before the allocation could fail. */
const char *__asan_default_options(void) // NOLINT(bugprone-reserved-identifier,cert-dcl*)
{
    return "allocator_may_return_null=1";
}

static volatile size_t too_much = SIZE_MAX / 4;

/* Reads the log only after the child has ended, and returns the start of it. */
static const char *log_of_abort(void (*run)(void))
{
    static char text[4096];
    int ends[2], status;
    assert_int_equal(pipe(ends), 0);
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0});
        dup2(ends[1], STDERR_FILENO);
        alarm(30); /* only ends a hang */
        log_set_level(LOG_INFO);
        log_start();
        run();
        _exit(0);
    }
    close(ends[1]);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status));
    assert_int_equal(WTERMSIG(status), SIGABRT);
    ssize_t size = read(ends[0], text, sizeof text - 1);
    text[MAX(size, 0)] = '\0';
    close(ends[0]);
    return text;
}

static void log_and_run_out(void)
{
    log_line(LOG_INFO, "the line before");
    free(new_zeroed(too_much, 1));
}

TEST(the_log_ends_with_the_cause)
{
    const char *before = strstr(log_of_abort(log_and_run_out), "Z the line before\n");
    assert_non_null(before);
    assert_non_null(strstr(before, "Z error: out of memory: aborting\n"));
}

static void run_out_in_json(void)
{
    abort_when_json_lacks_memory();
    json_decref(json_stringn_nocheck("", too_much));
}

TEST(json_is_never_left_incomplete)
{
    assert_non_null(strstr(log_of_abort(run_out_in_json), "out of memory"));
}

static void fill_the_pipe_and_run_out(void)
{
    for (int i = 0; i < 2000; i++)
        log_line(LOG_INFO, "%1000d", i);
    log_and_run_out();
}

TEST(a_reader_that_has_stopped_does_not_hold_the_abort_up)
{
    assert_non_null(strstr(log_of_abort(fill_the_pipe_and_run_out), " 0\n"));
}

RUN_TESTS(T(the_log_ends_with_the_cause), T(json_is_never_left_incomplete),
          T(a_reader_that_has_stopped_does_not_hold_the_abort_up))
