#include "proto/core/ap_buffer.h"

struct decoded_pdu *ap_decode_new(const struct ap_protocol *protocol, struct octets in)
{
    size_t size = ap_scratch_size(in.size);
    struct decoded_pdu *d = must(malloc(sizeof *d + size));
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
