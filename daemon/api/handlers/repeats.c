#include "daemon/api/handlers/repeats.h"

/* So long after a warning has completed, the same request without a key means a new warning. */
#define REPEAT_US (60 * SECOND_US)

struct request_digests request_digests_of(const struct call *call)
{
    const char *key = call_header(call, "Idempotency-Key");
    char *text = must(json_dumps(call->body, JSON_COMPACT | JSON_SORT_KEYS));
    const char *const pieces[] = {text, call->route->method, call->path_parameter, key ? key : ""};
    struct request_digests digests = {.fingerprint = HASH_START};
    if (key)
        digests.key_digest = hash_octets(HASH_START, key, strlen(key)) | 1;
    for (size_t i = 0; i < COUNT(pieces); i++)
        digests.fingerprint = hash_octets(digests.fingerprint, pieces[i], strlen(pieces[i]) + 1);
    free(text);
    return digests;
}

static bool has_just_completed(const struct warning *w)
{
    return w->ended_by == RECORD_COMPLETED &&
           (!w->ended_us || monotonic_us() < w->ended_us + REPEAT_US);
}

const struct warning *find_repeat(const struct network *network, struct request_digests digests)
{
    for (const struct warning *w = network->warnings; w; w = w->next) {
        if (w->fingerprint != digests.fingerprint || w->superseded)
            continue;
        /* A key holds for as long as the warning is listed. */
        if (digests.key_digest || w->active || has_just_completed(w))
            return w;
    }
    return NULL;
}

const struct warning *find_other_use_of_key(const struct network *network,
                                            struct request_digests digests)
{
    if (!digests.key_digest)
        return NULL;
    for (const struct warning *w = network->warnings; w; w = w->next)
        if (w->key_digest == digests.key_digest && w->fingerprint != digests.fingerprint)
            return w;
    return NULL;
}
