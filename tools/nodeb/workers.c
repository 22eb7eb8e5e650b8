#include "tools/nodeb/workers.h"

#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define OTHER_FILES 32

static unsigned processes_needed(size_t node_count)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) < 0 || limit.rlim_max >= node_count + OTHER_FILES)
        return 1;
    /* Nodes are shared out by their names, which is not quite even. */
    size_t each = (MAX(limit.rlim_max, OTHER_FILES + 2) - OTHER_FILES) * 3 / 4;
    return (unsigned)MIN(howmany(node_count, each), WORKERS_MAX);
}

bool workers_start(struct workers *w, size_t node_count, struct problem *problem)
{
    pid_t first = getpid();
    *w = (struct workers){.count = processes_needed(node_count)};
    for (unsigned index = 1; index < w->count; index++) {
        pid_t pid = fork();
        w->failed = pid < 0;
        if (w->failed)
            return fail(problem, "%zu nodes need %u processes, as each needs a socket: %s",
                        node_count, w->count, strerror(errno));
        if (pid > 0) {
            w->others[index] = pid;
            continue;
        }
        *w = (struct workers){.count = w->count, .index = index};
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != first)
            _exit(EXIT_FAILURE);
        break;
    }
    return true;
}

static bool has_cell(const struct config *config, const char *node, const char *name)
{
    for (size_t i = 0; name && i < config->cell_count; i++)
        if (strcmp(config->cells[i].name, name) == 0)
            return strcmp(config->cells[i].node, node) == 0;
    return false;
}

static bool is_visited(const struct config *config, const char *node)
{
    for (size_t i = 0; i < config->phones_count; i++) {
        const struct phones_config *kind = &config->phones[i];
        uint32_t after_s;
        if (kind->reselect.count && has_cell(config, node, kind->cell))
            return true;
        for (size_t move = 0; move < kind->reselect.count; move++)
            if (has_cell(config, node, reselection_parse(kind->reselect.list[move], &after_s)))
                return true;
    }
    return false;
}

bool workers_play(const struct workers *w, const struct config *config, const char *node)
{
    if (w->count == 1 || is_visited(config, node))
        return w->index == 0;
    return (hash_octets(HASH_START, node, strlen(node)) >> 16) % w->count == w->index;
}

void workers_signal(const struct workers *w, int signal)
{
    for (unsigned index = 1; index < w->count; index++)
        if (w->others[index])
            kill(w->others[index], signal);
}

static bool reap(struct workers *w, int options)
{
    bool any = false;
    for (unsigned index = 1; index < w->count; index++) {
        int status = 0;
        if (!w->others[index] || waitpid(w->others[index], &status, options) <= 0)
            continue;
        w->others[index] = 0;
        w->failed |= status != 0;
        any = true;
    }
    return any;
}

bool workers_have_lost_one(struct workers *w)
{
    return reap(w, WNOHANG);
}

void workers_stop(struct workers *w)
{
    workers_signal(w, SIGTERM);
    reap(w, 0);
}
