#include "daemon/api/reading.h"

#include "daemon/api/turns.h"
#include "lib/loop.h"

#define READING_S 15
#define READERS_MAX 4 /* a few may hang for good, and a mended file still be read */
#define RECHECK_US (100 * MS_US)

struct reading {
    char *path;
    struct config *config;
    struct problem problem;
    bool done, abandoned;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t finished = PTHREAD_COND_INITIALIZER;
static atomic_uint readers;

static void reading_free(struct reading *r)
{
    free(r->path);
    free(r);
}

static void *read_files(void *user)
{
    struct reading *r = user;
    r->config = config_load(r->path, &r->problem);
    readers--;
    pthread_mutex_lock(&lock);
    bool abandoned = r->abandoned;
    r->done = true;
    pthread_cond_broadcast(&finished);
    pthread_mutex_unlock(&lock);
    if (abandoned && r->config)
        config_free(r->config);
    if (abandoned)
        reading_free(r);
    return NULL;
}

static bool start(struct reading *r, struct problem *problem)
{
    pthread_t thread;
    bool too_many = ++readers > READERS_MAX;
    int error = too_many ? 0 : pthread_create(&thread, NULL, read_files, r);
    if (!too_many && !error) {
        pthread_detach(thread);
        return true;
    }
    readers--;
    return too_many ? fail(problem, "%d earlier reloads still hang on their files", READERS_MAX)
                    : fail(problem, "cannot start a thread: %s", strerrordesc_np(error));
}

/* If not, the reading is its thread's to free. */
static bool ends_in_time(struct reading *r, const atomic_bool *closing)
{
    int64_t until_us = monotonic_us() + READING_S * SECOND_US;
    pthread_mutex_lock(&lock);
    while (!r->done && !*closing && monotonic_us() < until_us)
        wait_until(&finished, &lock, monotonic_us() + RECHECK_US);
    bool done = r->done;
    r->abandoned = !done;
    pthread_mutex_unlock(&lock);
    return done;
}

struct config *config_load_in_time(const char *path, const atomic_bool *closing,
                                   struct problem *problem)
{
    struct reading *r = NEW(struct reading);
    r->path = must(strdup(path));
    if (!start(r, problem)) {
        reading_free(r);
        return NULL;
    }
    if (!ends_in_time(r, closing)) {
        if (*closing) // NOLINT(clang-analyzer-unix.Malloc): the thread frees it
            fail(problem, "the daemon is stopping");
        else
            fail(problem, "%s, or a file that it names, was not read within %d s", path, READING_S);
        return NULL;
    }
    struct config *config = r->config;
    *problem = r->problem;
    reading_free(r);
    return config;
}
