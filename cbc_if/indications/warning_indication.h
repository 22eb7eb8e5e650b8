/* A WRITE-REPLACE WARNING INDICATION or STOP WARNING INDICATION (TS 29.168 4.3.3C, 4.3.3D). It
 * follows the response to a request that asked for it, and says which cells did as asked. It is
 * kept until it has arrived, so that it can be sent again. */
#pragma once

#include <sys/queue.h>

#include "cbc_if/exchange.h"

/* The most that is kept for one link, and the most that is kept for one CBC's address. */
#define WARNING_INDICATIONS_OCTETS_MAX ((size_t)2 << 20)

struct warning_indication {
    STAILQ_ENTRY(warning_indication) queue; /* while it waits at a CBC's address */
    struct octets pdu;                      /* encoded; owned */
    uint64_t warning_id;                    /* the warning that the request concerned, or 0 */
    int64_t requested_us;                   /* when the request came, on the monotonic clock */
    uint16_t message_id, serial;            /* the request's */
};

/* Copies `pdu`, which is one of the exchange's answers. */
struct warning_indication *warning_indication_new(const struct exchange *exchange,
                                                  struct octets pdu);
/* What it counts for against WARNING_INDICATIONS_OCTETS_MAX. */
size_t warning_indication_octets(const struct warning_indication *indication);
/* Takes NULL too. */
void warning_indication_free(struct warning_indication *indication);
