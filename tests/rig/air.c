/* Watches the air: the rules that hold for every block, and what each one carries. */
#include "tests/rig/rig.h"

#include "proto/umts/bmc.h"
#include "proto/umts/rrc.h"
#include "proto/umts/rrc_si.h"
#include "tools/nodeb/clock.h"

struct watched {
    struct cell *cell; /* referenced */
    uint32_t id;
    frame_t frame;
    uint32_t bits[SCCPCH_MAX];
    uint32_t subframes[IUB__CHANNEL__LTE_SI + 1]; /* in use in this frame */
    struct rlc_receiver ctch;
    struct aired text[WARNING_SIBS]; /* the one whose segments are going out */
    unsigned next_segment[WARNING_SIBS];
    struct lte_sib1 sib1;
};

static void note(struct rig *rig, struct aired_list *list, const struct aired *aired)
{
    if (rig->forgetful)
        list->count = 0;
    list->items = grow(list->items, &list->capacity, list->count + 1, sizeof *aired);
    list->items[list->count++] = *aired;
}

static struct watched *watched_of(struct rig *rig, const char *name)
{
    for (size_t i = 0; i < rig->watched_count; i++)
        if (strcmp(rig->watched[i].cell->config.name, name) == 0)
            return &rig->watched[i];
    rig->watched = must(reallocarray(rig->watched, rig->watched_count + 1, sizeof *rig->watched));
    struct watched *w = memset(&rig->watched[rig->watched_count++], 0, sizeof *w);
    w->cell = cell_ref(must(network_cell(&rig->network, name)));
    return w;
}

void rig_forget_cells(struct rig *rig)
{
    while (rig->watched_count > 0)
        cell_unref(rig->watched[--rig->watched_count].cell);
    free(rig->watched);
}

static void check_capacity(struct watched *w, const struct block *b)
{
    const struct profile *p = w->cell->profile;
    if (b->frame != w->frame) {
        REQUIRE(b->frame > w->frame);
        memset(w->bits, 0, sizeof w->bits);
        memset(w->subframes, 0, sizeof w->subframes);
        w->frame = b->frame;
    }
    /* SIB1 and other SI share the SI-RNTI, so a subframe has one or the other. */
    uint32_t *used =
        &w->subframes[b->channel == IUB__CHANNEL__LTE_SIB1 ? IUB__CHANNEL__LTE_SI : b->channel];
    REQUIRE(b->channel == IUB__CHANNEL__DCH || !(*used >> b->subframe & 1));
    *used |= 1U << b->subframe;
    for (unsigned lane = 0;
         lane < SCCPCH_MAX && b->channel >= IUB__CHANNEL__PCH && b->channel <= IUB__CHANNEL__CTCH;
         lane++)
        REQUIRE((w->bits[lane] += b->data.size * 8 * (b->lanes >> lane & 1)) <=
                p->radio.umts.sccpch_bits);
    if (b->channel == IUB__CHANNEL__CTCH)
        REQUIRE(b->frame % 4096 % p->radio.umts.ctch_n == p->radio.umts.ctch_k &&
                b->lanes == p->radio.umts.sccpch.ctch);
    if (b->channel == IUB__CHANNEL__LTE_SI)
        REQUIRE(b->data.size <= p->radio.lte.si_max_octets);
}

static void decode(struct aired *a, const struct block *b, struct lte_si *si, struct lte_sib1 *sib1)
{
    struct per p = per_reader(b->data, PER_UNALIGNED);
    struct rrc_notice notice = {0};
    struct rrc_mib mib = {0};
    struct rrc_sib5 sib5 = {0};
    struct lte_paging paging = {0};
    bool bcch = b->channel == IUB__CHANNEL__FACH && b->data.data[0] != TCTF_CCCH;
    if (bcch)
        mac_bcch(&p);
    if (b->channel == IUB__CHANNEL__PCH || b->channel == IUB__CHANNEL__HS_PCCH)
        rrc_paging_type1(&p, &notice);
    else if (bcch || b->channel == IUB__CHANNEL__HS_BCCH)
        rrc_change_indication(&p, &notice);
    else if (b->channel == IUB__CHANNEL__MIB)
        rrc_mib(&p, &mib);
    else if (b->channel == IUB__CHANNEL__SIB5)
        rrc_sib5(&p, &sib5);
    else if (b->channel == IUB__CHANNEL__LTE_PCCH)
        lte_paging(&p, &paging);
    else if (b->channel == IUB__CHANNEL__LTE_SIB1)
        lte_sib1(&p, sib1);
    else if (b->channel == IUB__CHANNEL__LTE_SI)
        lte_si(&p, si);
    REQUIRE(!p.failed);
    /* All but one of these are zero. */
    a->message_id = notice.etws.message_id | si->primary.message_id | si->segment.message_id;
    a->serial = notice.etws.serial | si->primary.serial | si->segment.serial;
    a->mib_tag = notice.mib_tag | mib.tag;
    a->etws = notice.has_etws || paging.etws;
    a->cmas = paging.cmas;
    a->ctch_indicator = sib5.ctch_indicator;
    a->sib = si->sib;
    for (unsigned i = 0; b->channel == IUB__CHANNEL__LTE_SIB1 && i < sib1->count; i++)
        a->listed |= 1U << sib1->listed[i].sib;
}

static void follow_ctch(struct rig *rig, struct watched *w, const struct block *b,
                        struct aired text)
{
    struct bmc_cbs cbs;
    struct octets sdu =
        rlc_receive(&w->ctch, (struct octets){b->data.data + 1, FACH_PDU_OCTETS}, b->frame);
    if (!sdu.size || !bmc_decode_cbs(sdu, &cbs))
        return;
    text.message_id = cbs.message_id;
    text.serial = cbs.serial;
    text.first_frame = w->ctch.frames[0];
    note(rig, &rig->texts, &text);
}

/* A text counts only if its segments come in order, with no other's between. */
static void follow_segments(struct rig *rig, struct watched *w, const struct lte_segment *s,
                            const struct aired *a)
{
    struct aired *text = &w->text[a->sib];
    unsigned *next = &w->next_segment[a->sib];
    REQUIRE(s->has_dcs == (s->number == 0));
    if (s->number == 0)
        *text = *a;
    bool follows = s->number == 0 || (s->number == *next && s->message_id == text->message_id &&
                                      s->serial == text->serial);
    *next = follows ? s->number + 1U : 0;
    text->frame = a->frame;
    text->time_us = a->time_us;
    if (follows && s->last)
        note(rig, &rig->texts, text);
}

static uint64_t digest_block(uint64_t digest, const char *cell, const struct block *b)
{
    const int64_t place[] = {b->channel, b->lanes, b->frame, b->subframe, (int64_t)b->data.size};
    digest = hash_octets(digest, cell, strlen(cell));
    digest = hash_octets(digest, place, sizeof place);
    return hash_octets(digest, b->data.data, b->data.size);
}

bool rig_on_block(void *user, const char *name, struct block *b)
{
    struct rig *rig = user;
    rig->air_digest = digest_block(rig->air_digest, name, b);
    struct watched *w = watched_of(rig, name);
    if (!w->cell->running && w->cell->id != w->id && w->id) /* from before a reload */
        return true;
    w->id = w->cell->id;
    if (!w->cell->node)
        return true;
    const struct sim_node *node = rig_wire(rig, w->cell->config.node)->node;
    struct aired a = {w->cell,
                      b->channel,
                      b->lanes,
                      b->subframe,
                      b->frame,
                      b->frame,
                      simulator_clock_us(node, block_time_us(b)),
                      .first_octet = b->data.data[0]};
    struct lte_si si = {0};
    check_capacity(w, b);
    decode(&a, b, &si, &w->sib1);
    if (b->channel == IUB__CHANNEL__LTE_SIB1)
        REQUIRE(w->sib1.eci == area_code(w->cell->config.id) &&
                w->sib1.tac == area_code(w->cell->config.tai));
    if (rig->drop && rig->drop(&a))
        return false;
    note(rig, &rig->blocks, &a);
    if (b->channel == IUB__CHANNEL__CTCH)
        follow_ctch(rig, w, b, a);
    if (b->channel == IUB__CHANNEL__LTE_SI && si.sib != SIB10)
        follow_segments(rig, w, &si.segment, &a);
    if (rig->alter)
        rig->alter(b);
    return true;
}
