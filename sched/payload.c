#include "sched/payload.h"

#include "proto/umts/rlc.h"
#include "sched/profile.h"

static struct octets keep(const uint8_t *data, size_t size)
{
    return octets_copy((struct octets){data, size});
}

void notice_encode(struct notice *notice, const struct primary *etws, uint8_t mib_tag,
                   bool announce_tag)
{
    *notice = (struct notice){0};
    struct rrc_notice rrc = {.has_etws = etws, .mib_tag = announce_tag ? mib_tag : 0};
    if (etws)
        rrc.etws = *etws;
    struct per p = per_writer(notice->paging, sizeof notice->paging, PER_UNALIGNED);
    rrc_paging_type1(&p, &rrc);
    notice->paging_size = (uint8_t)per_size(&p);

    rrc.mib_tag = mib_tag; /* mandatory in the indication: the current tag means "no change" */
    p = per_writer(notice->indication, sizeof notice->indication, PER_UNALIGNED);
    rrc_change_indication(&p, &rrc);
    notice->indication_size = (uint8_t)per_size(&p);
    p = per_writer(notice->fach, sizeof notice->fach, PER_UNALIGNED);
    mac_bcch(&p);
    rrc_change_indication(&p, &rrc);
}

static struct octets encode_notification(void (*codec)(struct per *, struct primary *),
                                         struct primary primary)
{
    uint8_t out[RRC_PRIMARY_MAX_OCTETS];
    struct per p = per_writer(out, sizeof out, PER_UNALIGNED);
    codec(&p, &primary);
    return keep(out, per_size(&p));
}

static void encode_primary(struct payload *payload)
{
    struct primary plain = message_primary(&payload->message, false);
    struct lte_si si = {.sib = SIB10, .primary = message_primary(&payload->message, true)};
    for (uint8_t tag = 1; tag <= 8; tag++)
        for (int announce = 0; announce < 2; announce++)
            notice_encode(&payload->notices[tag - 1][announce], &plain, tag, announce);
    payload->ccch = encode_notification(rrc_primary_ccch, si.primary);
    payload->dcch[PROCEDURE_REL8] = encode_notification(rrc_primary_dcch, si.primary);
    payload->dcch[PROCEDURE_CURRENT] = encode_notification(rrc_primary_dcch, plain);

    uint8_t out[SIB10_MAX_OCTETS];
    struct per p = per_writer(out, sizeof out, PER_UNALIGNED);
    lte_si(&p, &si);
    payload->sib10 = keep(out, per_size(&p));
}

/* A schedule period is one broadcast, straight after the Schedule message, and one block set of
 * "reading advised" in which anything may start. So it never promises away a new warning's turn. */
static struct octets encode_schedule(const struct payload *payload, enum bmc_description as)
{
    unsigned blocks = rlc_pdu_count(payload->cbs.size, FACH_PDU_OCTETS);
    struct bmc_schedule schedule = {
        .length = (uint8_t)(blocks + 1), .has_serial = true, .serial = payload->message.serial};
    for (unsigned i = 0; i < blocks; i++)
        schedule.slots[i] = (struct bmc_slot){(uint8_t)as, payload->message.id};
    schedule.slots[blocks].description = BMC_READING_ADVISED;
    uint8_t out[BMC_MAX_OCTETS];
    schedule.offset = (uint8_t)rlc_pdu_count(bmc_encode_schedule(&schedule, out), FACH_PDU_OCTETS);
    return keep(out, bmc_encode_schedule(&schedule, out));
}

struct payload *payload_new(const struct message *message)
{
    struct payload *payload = NEW(struct payload);
    payload->references = 1;
    payload->message = message_copy(message);
    payload->digest = text_digest(message->dcs, message->content);
    if (message->has_primary)
        encode_primary(payload);
    if (message->has_text && message->content.size <= UMTS_CONTENT_MAX) {
        uint8_t out[BMC_MAX_OCTETS];
        payload->cbs = keep(out, bmc_encode_cbs(message, out));
        payload->schedule[0] = encode_schedule(payload, BMC_NEW);
        payload->schedule[1] = encode_schedule(payload, BMC_OLD);
    }
    return payload;
}

struct payload *payload_ref(struct payload *payload)
{
    if (payload)
        payload->references++;
    return payload;
}

void payload_unref(struct payload *p)
{
    if (!p || --p->references > 0)
        return;
    const struct octets owned[] = {p->ccch,        p->dcch[0],     p->dcch[1], p->cbs,
                                   p->schedule[0], p->schedule[1], p->sib10};
    message_free(&p->message);
    for (size_t i = 0; i < COUNT(owned); i++)
        free((void *)owned[i].data);
    for (struct cut *cut = p->cuts, *next; cut; cut = next) {
        next = cut->next;
        free(cut);
    }
    free(p);
}

const struct si_cut *payload_cut(struct payload *payload, enum sib sib, size_t max_octets)
{
    struct cut *cut = payload->cuts;
    while (cut && (cut->sib != sib || cut->max_octets != max_octets))
        cut = cut->next;
    if (!cut) {
        cut = must(malloc(sizeof *cut));
        cut->next = payload->cuts;
        cut->sib = sib;
        cut->max_octets = max_octets;
        cut->fits = lte_cut(&cut->segments, &payload->message, sib, max_octets);
        payload->cuts = cut;
    }
    return cut->fits ? &cut->segments : NULL;
}
