/* LTE model phones: paging, then SIB1, then only the windows that it listed (TS 36.331 5.2.2). */
#include "tools/nodeb/phones.h"

#include "proto/lte/rrc.h"

struct lte_phones {
    /* Paged with the ETWS or the CMAS flag, and waiting for SIB1. */
    uint64_t *paged[2];
    bool any_paged;
    uint64_t *reading[WARNING_SIBS];
    uint8_t (*position)[WARNING_SIBS]; /* each phone's idea of the SI windows; 0: not listed */
    uint32_t period_ms[WARNING_SIBS], window_ms;
    uint16_t sib11_id, sib11_serial; /* the one SIB11 warning being put together */
};

struct lte_reception {
    bool has_sib1;
    struct lte_sib1 sib1;
    uint8_t encoded[SIB1_MAX_OCTETS];
    size_t encoded_size;
};

struct assembly {
    struct octets segments[SI_SEGMENTS_MAX], coordinates[SI_SEGMENTS_MAX];
    int last; /* -1 until it is known */
    bool has_dcs;
    uint8_t dcs;
    uint64_t received[]; /* each phone's segments */
};

void assembly_free(struct sighting *sighting)
{
    for (size_t i = 0; sighting->assembly && i < SI_SEGMENTS_MAX; i++) {
        free((void *)sighting->assembly->segments[i].data);
        free((void *)sighting->assembly->coordinates[i].data);
    }
    free(sighting->assembly);
    sighting->assembly = NULL;
}

/* TS 36.304 7.1: N * Ns, which is nB. */
static uint32_t count_phases(const struct sim_cell *cell, enum phone_state state)
{
    return state == PHONE_IDLE || state == PHONE_CONNECTED ? cell->lte.nb : 0;
}

static void free_group(struct group *group)
{
    struct lte_phones *phones = group->lte;
    if (!phones)
        return;
    free(phones->paged[0]); /* all the sets */
    free(phones->position);
    free(phones);
}

static void free_cell(struct sim_cell *cell)
{
    free(cell->lte_reception);
    cell->lte_reception = NULL;
}

/* 5.2.2.4, 5.3.2.3: looks for the SIBs that it was paged for, if they are listed. */
static void read_sib1(struct group *group, uint32_t i, const struct lte_sib1 *sib1)
{
    struct lte_phones *phones = group->lte;
    phones->window_ms = sib1->window_ms;
    memset(phones->position[i], 0, WARNING_SIBS);
    for (uint8_t n = 0; n < sib1->count; n++) {
        enum sib sib = sib1->listed[n].sib;
        phones->position[i][sib] = (uint8_t)(n + 1);
        phones->period_ms[sib] = sib1->listed[n].period_frames * 10U;
    }
    for (enum sib sib = SIB10; sib < WARNING_SIBS; sib++)
        set_put(phones->reading[sib], i,
                phones->position[i][sib] &&
                    (set_has(phones->reading[sib], i) || set_has(phones->paged[sib == SIB12], i)));
    set_put(phones->paged[0], i, false);
    set_put(phones->paged[1], i, false);
}

/* 5.2.2.4: in a new cell a phone drops partial messages, and looks for any warning SIBs. */
static void camp(struct group *group, frame_t frame)
{
    struct sim_cell *cell = group->cell;
    for (struct sighting *s = group->sightings; s; s = s->next)
        assembly_free(s);
    free_group(group);
    struct lte_phones *phones = group->lte = NEW(struct lte_phones);
    size_t words = howmany(group->count, 64);
    phones->paged[0] = new_zeroed((2 + WARNING_SIBS) * words, sizeof(uint64_t));
    phones->paged[1] = phones->paged[0] + words;
    for (size_t sib = 0; sib < WARNING_SIBS; sib++)
        phones->reading[sib] = phones->paged[0] + (2 + sib) * words;
    phones->position = new_zeroed(group->count, sizeof *phones->position);
    for (uint32_t i = 0; i < group->count && cell->lte_reception->has_sib1 && group->etws; i++) {
        set_put(phones->paged[0], i, true);
        set_put(phones->paged[1], i, true);
        read_sib1(group, i, &cell->lte_reception->sib1);
    }
}

/* Nothing that depends on the count outlasts start_cell(), which follows. */
static void resize(struct group *group, uint32_t count)
{
}

/* Its phones have lost the cell and find it again. */
static void start_cell(struct sim_cell *cell, frame_t frame)
{
    free_cell(cell);
    cell->lte_reception = NEW(struct lte_reception);
    for (struct group *group = cell->groups; group; group = group->next)
        camp(group, frame);
}

/* TS 36.304 7.2: i_s for a subframe, or -1. */
static int occasion_index(bool tdd, uint32_t ns, uint32_t subframe)
{
    const char *subframes = ns == 1   ? (tdd ? "0" : "9")
                            : ns == 2 ? (tdd ? "05" : "49")
                                      : (tdd ? "0156" : "0459");
    for (int i = 0; subframes[i]; i++)
        if (subframes[i] == '0' + (int)subframe)
            return i;
    return -1;
}

/* TS 36.304 7.1. A connected phone must look once a cycle, and may use the same occasion. */
static void hear_paging(struct sim_cell *cell, const struct block *block)
{
    const struct lte_reception *r = cell->lte_reception;
    uint32_t t = cell->paging_frames, n = MIN(t, cell->lte.nb), ns = cell->lte.nb / n;
    uint32_t in_cycle = (uint32_t)block->frame & (t - 1);
    int index = occasion_index(r->sib1.tdd, ns, block->subframe);
    static struct last_decoded last;
    static struct lte_paging paging;
    if (needs_decoding(&last, block->data)) {
        struct per p = per_reader(block->data, PER_UNALIGNED);
        paging = (struct lte_paging){0};
        lte_paging(&p, &paging);
        last.failed = p.failed;
    }
    if (last.failed || !r->has_sib1 || index < 0 || in_cycle % (t / n))
        return;
    uint32_t ue_id = (uint32_t)index * n + in_cycle / (t / n);
    for (struct group *group = cell->groups; group; group = group->next) {
        for (uint32_t i = first_with(group, ue_id, n * ns); i < group->count; i += n * ns) {
            if (group->absent || !group->etws ||
                phone_loses(group, i, block->channel, block->frame))
                continue;
            if (paging.etws)
                set_put(group->lte->paged[0], i, true);
            if (paging.cmas)
                set_put(group->lte->paged[1], i, true);
            group->lte->any_paged = true;
        }
    }
}

static void hear_sib1(struct sim_cell *cell, const struct block *block)
{
    struct lte_reception *r = cell->lte_reception;
    if (block->frame % 2 || block->subframe != 5 ||
        block->data.size > sizeof r->encoded) /* 5.2.1.2 */
        return;
    if (!octets_equal(block->data, (struct octets){r->encoded, r->encoded_size})) {
        struct per p = per_reader(block->data, PER_UNALIGNED);
        lte_sib1(&p, &r->sib1);
        r->has_sib1 = !p.failed;
        cell->plmn = r->has_sib1 ? r->sib1.plmn : cell->plmn;
        memcpy(r->encoded, block->data.data, r->encoded_size = block->data.size);
    }
    for (struct group *group = cell->groups; group && r->has_sib1; group = group->next) {
        struct lte_phones *phones = group->lte;
        bool any_paged = phones->any_paged;
        phones->any_paged = false;
        for (int flag = 0; flag < 2 && any_paged; flag++) {
            FOR_EACH_PHONE (i, phones->paged[flag], group->count) {
                if (phone_loses(group, i, block->channel, block->frame))
                    phones->any_paged = true;
                else
                    read_sib1(group, i, &r->sib1);
            }
        }
    }
}

/* 5.2.3 */
static bool receives(const struct group *group, uint32_t i, enum sib sib, const struct block *block)
{
    const struct lte_phones *phones = group->lte;
    int64_t opens_ms = (int64_t)phones->position[i][sib] * phones->window_ms;
    int64_t since_ms = block->frame * 10 + block->subframe + phones->period_ms[sib] - opens_ms;
    return since_ms >= 0 && since_ms % phones->period_ms[sib] < phones->window_ms &&
           !phone_loses(group, i, block->channel, block->frame * 10 + block->subframe);
}

static struct assembly *store_segment(const struct group *group, struct sighting *s,
                                      const struct lte_segment *segment)
{
    if (!s->assembly) {
        s->assembly = new_zeroed(1, sizeof *s->assembly + group->count * sizeof(uint64_t));
        s->assembly->last = -1;
    }
    struct assembly *a = s->assembly;
    free((void *)a->segments[segment->number].data);
    free((void *)a->coordinates[segment->number].data);
    a->segments[segment->number] = octets_copy((struct octets){segment->data, segment->size});
    a->coordinates[segment->number] =
        octets_copy((struct octets){segment->coordinates, segment->coordinates_size});
    if (segment->last)
        a->last = segment->number;
    if (segment->number == 0) {
        a->has_dcs = segment->has_dcs;
        a->dcs = segment->dcs;
    }
    return a;
}

static struct octets join(const struct octets *pieces, int last, uint8_t *whole)
{
    uint8_t *end = whole;
    for (int i = 0; i <= last; i++)
        end = mempcpy(end, pieces[i].data, pieces[i].size);
    return (struct octets){whole, (size_t)(end - whole)};
}

/* 5.2.2.18, 5.2.2.19. The result lasts until the next call. */
static struct text join_segments(const struct assembly *a)
{
    static uint8_t content[SI_SEGMENTS_MAX * SI_MAX_OCTETS], coordinates[sizeof content];
    return text_decoded(a->dcs, join(a->segments, a->last, content),
                        join(a->coordinates, a->last, coordinates));
}

/* 5.2.2.18: a SIB11 of another warning discards what was buffered. */
static void note_sib11(struct group *group, const struct lte_segment *segment)
{
    struct lte_phones *phones = group->lte;
    if (phones->sib11_id != segment->message_id || phones->sib11_serial != segment->serial)
        for (struct sighting *s = group->sightings; s; s = s->next)
            if (s->message_id == phones->sib11_id && s->serial == phones->sib11_serial)
                assembly_free(s);
    phones->sib11_id = segment->message_id;
    phones->sib11_serial = segment->serial;
}

/* 5.2.2.18, 5.2.2.19: a phone stops reading SIB11 once it has a message, but goes on with SIB12. */
static void hear_segment(struct group *group, const struct lte_si *si, const struct block *block)
{
    const struct lte_segment *segment = &si->segment;
    uint64_t *reading = group->lte->reading[si->sib];
    if (si->sib == SIB11)
        note_sib11(group, segment);
    if (!phones_want_text(group, segment->message_id, segment->serial))
        return;
    struct sighting *s = sighting_of(group, segment->message_id, segment->serial, true);
    if (s->got_count == group->count && si->sib == SIB12)
        return;
    struct text text = {0};
    struct assembly *a = NULL;
    FOR_EACH_PHONE (i, reading, group->count) {
        if (!receives(group, i, si->sib, block))
            continue;
        if (!set_has(s->got, i)) {
            a = a ? a : store_segment(group, s, segment);
            a->received[i] |= UINT64_C(1) << segment->number;
            if (a->last < 0 || !a->has_dcs || ~a->received[i] << (63 - a->last))
                continue;
            text = text.digest ? text : join_segments(a);
            a->received[i] = 0;
            phone_take_text(group, i, s, &text, block_time_us(block) + MS_US);
        }
        set_put(reading, i, si->sib == SIB12);
    }
    if (s->got_count == group->count)
        assembly_free(s);
}

/* NULL if it is broken. */
static const struct lte_si *decode_si(struct octets message)
{
    static struct last_decoded last[7];
    static struct lte_si decoded[COUNT(last)]; /* every field that is used is decoded first */
    size_t at = message.size % COUNT(last);    /* so that the SIBs seldom displace each other */
    if (needs_decoding(&last[at], message)) {
        struct per p = per_reader(message, PER_UNALIGNED);
        lte_si(&p, &decoded[at]);
        last[at].failed = p.failed;
    }
    return last[at].failed ? NULL : &decoded[at];
}

static void hear_si(struct sim_cell *cell, const struct block *block)
{
    const struct lte_si *si = decode_si(block->data);
    for (struct group *group = cell->groups; group && si; group = group->next) {
        uint64_t *reading = group->lte->reading[si->sib];
        if (set_next(reading, 0, group->count) == group->count)
            continue;
        if (si->sib != SIB10) {
            hear_segment(group, si, block);
            continue;
        }
        FOR_EACH_PHONE (i, reading, group->count) {
            if (receives(group, i, SIB10, block)) {
                set_put(reading, i, false);
                phone_take_primary(group, i, &si->primary, block_time_us(block) + MS_US);
            }
        }
    }
}

static void hear(struct sim_cell *cell, const struct block *block)
{
    if (block->channel == IUB__CHANNEL__LTE_PCCH)
        hear_paging(cell, block);
    else if (block->channel == IUB__CHANNEL__LTE_SIB1)
        hear_sib1(cell, block);
    else if (block->channel == IUB__CHANNEL__LTE_SI)
        hear_si(cell, block);
}

const struct phone_model lte_model = {count_phases, camp,       resize,   start_cell,
                                      hear,         free_group, free_cell};
