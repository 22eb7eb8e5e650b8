#include "proto/core/ap_buffer.h"

#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"

struct decoded *ap_decode_new(const struct ap_protocol *protocol, struct octets in)
{
    size_t size = ap_scratch_size(in.size);
    struct decoded *d = must(malloc(sizeof *d + size));
    d->status = ap_decode(&d->pdu, protocol, in, (struct scratch){d->scratch, d->scratch + size});
    return d;
}

struct octets ap_encode_new(struct ap_pdu *pdu)
{
    size_t capacity = ap_size_bound(pdu);
    uint8_t *out = must(malloc(capacity));
    size_t size = ap_encode(pdu, out, capacity);
    return (struct octets){must(realloc(out, MAX(size, 1))), size};
}

const struct ap_protocol *ap_protocol_named(const char *name)
{
    const struct ap_protocol *const all[] = {&sabp, &sbcap, &s1ap};
    for (size_t i = 0; i < COUNT(all); i++)
        if (strcmp(all[i]->name, name) == 0)
            return all[i];
    return NULL;
}
