#include "daemon/events.h"

#include <time.h>

void events_init(struct events *events)
{
    pthread_mutex_init(&events->lock, NULL);
    pthread_cond_init(&events->added, NULL);
}

void events_add(struct events *events, const char *type, json_t *data)
{
    char *json = must(json_dumps(data, JSON_COMPACT)), *text;
    json_decref(data);
    if (asprintf(&text, "id: %ju\nevent: %s\ndata: %s\n\n", (uintmax_t)events->last_number + 1,
                 type, json) < 0)
        abort_for_memory();
    free(json);
    pthread_mutex_lock(&events->lock);
    char **place = &events->ring[++events->last_number % EVENTS_KEPT];
    free(*place);
    *place = text;
    pthread_cond_broadcast(&events->added);
    pthread_mutex_unlock(&events->lock);
}

uint64_t events_last_number(struct events *events)
{
    pthread_mutex_lock(&events->lock);
    uint64_t last = events->last_number;
    pthread_mutex_unlock(&events->lock);
    return last;
}

char *events_next(struct events *events, uint64_t *number)
{
    struct timespec limit;
    clock_gettime(CLOCK_MONOTONIC, &limit);
    limit.tv_sec++;
    pthread_mutex_lock(&events->lock);
    if (*number == events->last_number && !events->closed)
        pthread_cond_clockwait(&events->added, &events->lock, CLOCK_MONOTONIC, &limit);
    const char *text = ":\n\n";
    /* A number from before a restart may be too high, which wraps round and counts as lost too. */
    if (events->last_number - *number > EVENTS_KEPT) {
        text = "event: lost\ndata: {}\n\n";
        *number = events->last_number;
    } else if (*number < events->last_number) {
        text = events->ring[++*number % EVENTS_KEPT];
    }
    char *copy = events->closed ? NULL : must(strdup(text));
    pthread_mutex_unlock(&events->lock);
    return copy;
}

void events_close(struct events *events)
{
    pthread_mutex_lock(&events->lock);
    events->closed = true;
    pthread_cond_broadcast(&events->added);
    pthread_mutex_unlock(&events->lock);
}

void events_free(struct events *events)
{
    for (size_t i = 0; i < EVENTS_KEPT; i++)
        free(events->ring[i]);
}
