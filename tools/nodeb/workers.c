#include "tools/nodeb/workers.h"

#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define OTHER_FILES 32 /* that a process may need besides its nodes' sockets */

static unsigned processes_needed(size_t node_count)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) < 0 || limit.rlim_max >= node_count + OTHER_FILES)
        return 1;
    /* Nodes are shared out by their names, which is not quite even. */
    size_t nodes_each = (MAX(limit.rlim_max, OTHER_FILES + 2) - OTHER_FILES) * 3 / 4;
    return (unsigned)MIN(howmany(node_count, nodes_each), WORKERS_MAX);
}

bool workers_start(struct workers *workers, size_t node_count, struct problem *problem)
{
    pid_t first = getpid();
    *workers = (struct workers){.count = processes_needed(node_count)};
    for (unsigned index = 1; index < workers->count; index++) {
        pid_t pid = fork();
        workers->failed = pid < 0;
        if (workers->failed)
            return fail(problem, "%zu nodes need %u processes, as each needs a socket: %s",
                        node_count, workers->count, strerror(errno));
        if (pid > 0) {
            workers->others[index] = pid;
            continue;
        }
        *workers = (struct workers){.count = workers->count, .index = index};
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

/* Whether phones that reselect start in, or go to, one of the node's cells. */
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

bool workers_play(const struct workers *workers, const struct config *config, const char *node)
{
    if (workers->count == 1 || is_visited(config, node))
        return workers->index == 0;
    return (hash_octets(HASH_START, node, strlen(node)) >> 16) % workers->count == workers->index;
}

void workers_signal(const struct workers *workers, int signal)
{
    for (unsigned index = 1; index < workers->count; index++)
        if (workers->others[index])
            kill(workers->others[index], signal);
}

/* Collects those of the others that have ended, and returns whether there were any. */
static bool reap(struct workers *workers, int options)
{
    bool any = false;
    for (unsigned index = 1; index < workers->count; index++) {
        int status = 0;
        if (!workers->others[index] || waitpid(workers->others[index], &status, options) <= 0)
            continue;
        workers->others[index] = 0;
        workers->failed |= status != 0;
        any = true;
    }
    return any;
}

bool workers_have_lost_one(struct workers *workers)
{
    return reap(workers, WNOHANG);
}

void workers_stop(struct workers *workers)
{
    workers_signal(workers, SIGTERM);
    reap(workers, 0);
}
