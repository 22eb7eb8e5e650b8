#include "proto/lte/segments.h"

static void copy_first(uint8_t *to, struct octets from, size_t size)
{
    if (size)
        memcpy(to, from.data, size);
}

static void skip_first(struct octets *from, size_t size)
{
    if (size)
        *from = (struct octets){from->data + size, from->size - size};
}

/* How many octets of the remaining text the next segment may use. A phone may take a segment
 * without text for a broken one, so an octet is kept back for each later segment that the
 * coordinates need. */
static size_t text_available(struct octets text, struct octets coordinates, size_t share)
{
    size_t segments = share ? howmany(coordinates.size, share) : 0;
    return segments > 1 && text.size > 0 ? MAX(text.size, segments) - (segments - 1) : text.size;
}

/* Gives each segment up to `share` octets of coordinates, and as much text as then fits. */
static bool segment_with_share(struct si_segments *segments, const struct message *m, enum sib sib,
                               size_t max_octets, size_t share)
{
    struct lte_si si = {.sib = sib};
    struct lte_segment *s = &si.segment;
    struct octets text = m->content, coordinates = share ? m->coordinates : (struct octets){0};
    for (segments->count = 0; segments->count < SI_SEGMENTS_MAX;) {
        /* Condition Segment1: the coding scheme is in segment 0 and in no other. */
        *s = (struct lte_segment){
            .message_id = m->id,
            .serial = m->serial,
            .number = (uint8_t)segments->count,
            .has_dcs = segments->count == 0,
            .dcs = m->dcs,
            .size = MIN(text_available(text, coordinates, share), max_octets - share),
            .coordinates_size = MIN(coordinates.size, share)};
        copy_first(s->data, text, s->size);
        copy_first(s->coordinates, coordinates, s->coordinates_size);
        /* Takes text out, an octet at a time, until the encoded message fits. */
        for (;; s->size--) {
            s->last = s->size == text.size && s->coordinates_size == coordinates.size;
            struct per p = per_writer(segments->data[segments->count], max_octets, PER_UNALIGNED);
            struct lte_si trial = si; /* a failed write spoils the lengths */
            lte_si(&p, &trial);
            segments->size[segments->count] = (uint16_t)per_size(&p);
            if (!p.failed)
                break;
            if (s->size == 0)
                return false;
        }
        segments->count++;
        if (s->last)
            return true;
        skip_first(&text, s->size);
        skip_first(&coordinates, s->coordinates_size);
    }
    return false;
}

bool lte_segment_text(struct si_segments *segments, const struct message *m, enum sib sib,
                      size_t max_octets)
{
    size_t coordinates = sib == SIB12 ? m->coordinates.size : 0;
    if (coordinates == 0)
        return segment_with_share(segments, m, sib, max_octets, 0);
    /* Spread the coordinates evenly over the fewest segments that hold everything. */
    for (size_t n = howmany(m->content.size + coordinates, max_octets); n <= SI_SEGMENTS_MAX; n++)
        if (segment_with_share(segments, m, sib, max_octets, howmany(coordinates, n)) &&
            segments->count <= n)
            return true;
    return false;
}
