#include "sched/lte/encodings.h"

#include "proto/lte/segments.h"

struct segmentation {
    struct segmentation *next;
    enum sib sib;
    size_t max_octets;
    bool fits;
    struct si_segments segments;
};

void lte_encode(struct payload *payload)
{
    if (!payload->message.has_primary)
        return;
    struct lte_si si = {.sib = SIB10, .primary = message_primary(&payload->message, true)};
    uint8_t out[SIB10_MAX_OCTETS];
    struct per p = per_writer(out, sizeof out, PER_UNALIGNED);
    lte_si(&p, &si);
    payload->radio.lte.sib10 = octets_copy((struct octets){out, per_size(&p)});
}

void lte_free_encodings(struct payload *payload)
{
    free((void *)payload->radio.lte.sib10.data);
    for (struct segmentation *s = payload->radio.lte.segmentations, *next; s; s = next) {
        next = s->next;
        free(s);
    }
}

const struct si_segments *lte_segments_of(struct payload *payload, enum sib sib, size_t max_octets)
{
    struct segmentation *s = payload->radio.lte.segmentations;
    while (s && (s->sib != sib || s->max_octets != max_octets))
        s = s->next;
    if (!s) {
        s = must(malloc(sizeof *s));
        s->next = payload->radio.lte.segmentations;
        s->sib = sib;
        s->max_octets = max_octets;
        s->fits = lte_segment_text(&s->segments, &payload->message, sib, max_octets);
        payload->radio.lte.segmentations = s;
    }
    return s->fits ? &s->segments : NULL;
}
