/* Knowing a request that a client sends again, so that its warning does not go out twice. */
#pragma once

#include "daemon/api/call.h"

/* A warning keeps both of these from the request that made it. */
struct request_digests {
    uint64_t fingerprint; /* of the body, the method, the path's id and the Idempotency-Key */
    uint64_t key_digest;  /* of the Idempotency-Key alone, or 0 if there is none */
};

struct request_digests request_digests_of(const struct call *call);
/* The warning that the same request has made already, or NULL. */
const struct warning *find_repeat(const struct network *network, struct request_digests digests);
/* A warning that a different request has made with this one's Idempotency-Key, or NULL. */
const struct warning *find_other_use_of_key(const struct network *network,
                                            struct request_digests digests);
