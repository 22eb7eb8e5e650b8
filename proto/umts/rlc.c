#include "proto/umts/rlc.h"

enum { LI_LENGTH_MAX = 123, LI_START = 124, LI_PADDING = 127, SN_MASK = 127 };

/* Each PDU spends one octet on its sequence number. Each SDU needs two more, for the LIs that mark
 * its start and its end. So an SDU that exactly fills a PDU takes one more, which holds LI 0. */
unsigned rlc_pdu_count(size_t sdu_size, size_t pdu_size)
{
    return (unsigned)howmany(sdu_size + 2, pdu_size - 1);
}

size_t rlc_flexible_size(size_t sdu_size)
{
    return sdu_size + 3;
}

void rlc_pdu(uint8_t *pdu, size_t pdu_size, struct octets sdu, unsigned index, uint8_t *sn)
{
    size_t done = index ? index * (pdu_size - 1) - 1 : 0, left = sdu.size - done, header = 0;
    pdu[header++] = (uint8_t)(*sn << 1);
    *sn = (*sn + 1) & SN_MASK;
    if (index == 0)
        pdu[header++] = LI_START << 1;
    if (header + left < pdu_size)
        pdu[header++] = (uint8_t)(left << 1);
    if (header + left < pdu_size)
        pdu[header++] = LI_PADDING << 1;
    for (size_t i = 0; i + 1 < header; i++)
        pdu[i] |= 1; /* E: another LI follows */
    size_t size = MIN(left, pdu_size - header);
    memcpy(pdu + header, sdu.data + done, size);
    memset(pdu + header + size, 0, pdu_size - header - size);
}

struct octets rlc_receive(struct rlc_receiver *r, struct octets pdu, frame_t frame)
{
    const struct octets none = {0};
    if (pdu.size < 2)
        return none;
    size_t header = 1;
    size_t end = SIZE_MAX; /* the octets of data before the SDU's end, if that is in this PDU */
    bool starts = false;
    for (; pdu.data[header - 1] & 1 && header < pdu.size; header++) {
        unsigned li = pdu.data[header] >> 1;
        starts |= li == LI_START;
        if (li <= LI_LENGTH_MAX && end == SIZE_MAX)
            end = li;
    }
    uint8_t sn = pdu.data[0] >> 1;
    r->broken = sn != r->next_sn || (starts && r->in_sdu);
    r->next_sn = (sn + 1) & SN_MASK;
    r->in_sdu = starts || (r->in_sdu && !r->broken);
    if (starts)
        r->size = r->pdus = 0;

    size_t size = end == SIZE_MAX ? pdu.size - header : end;
    bool overruns_pdu = size > pdu.size - header;
    bool sdu_is_too_long = size > sizeof r->sdu - r->size || r->pdus == COUNT(r->frames);
    if (overruns_pdu || sdu_is_too_long)
        r->in_sdu = false;
    if (!r->in_sdu)
        return none;
    memcpy(r->sdu + r->size, pdu.data + header, size);
    r->size += size;
    r->frames[r->pdus++] = frame;
    r->in_sdu = end == SIZE_MAX;
    return r->in_sdu ? none : (struct octets){r->sdu, r->size};
}
