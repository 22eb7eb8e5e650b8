#include "sched/umts/encodings.h"

#include "proto/umts/bmc.h"
#include "proto/umts/rlc.h"
#include "proto/umts/rrc.h"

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

static void encode_primary(struct umts_encodings *encodings, const struct message *message)
{
    struct primary plain = message_primary(message, false);
    struct primary secured = message_primary(message, true);
    for (uint8_t tag = 1; tag <= MIB_TAGS; tag++) {
        notice_encode(&encodings->notices[tag - 1][false], &plain, tag, false);
        notice_encode(&encodings->notices[tag - 1][true], &plain, tag, true);
    }
    encodings->ccch = encode_notification(rrc_primary_ccch, secured);
    encodings->dcch[PROCEDURE_REL8] = encode_notification(rrc_primary_dcch, secured);
    encodings->dcch[PROCEDURE_CURRENT] = encode_notification(rrc_primary_dcch, plain);
}

/* A schedule period is one broadcast, straight after the Schedule message, and one block set of
 * "reading advised" in which anything may start. So phones never sleep through a new warning. */
static struct octets encode_schedule(const struct payload *payload, enum bmc_description as)
{
    unsigned blocks = rlc_pdu_count(payload->radio.umts.cbs.size, FACH_PDU_OCTETS);
    struct bmc_schedule schedule = {
        .length = (uint8_t)(blocks + 1), .has_serial = true, .serial = payload->message.serial};
    for (unsigned i = 0; i < blocks; i++)
        schedule.slots[i] = (struct bmc_slot){(uint8_t)as, payload->message.id};
    schedule.slots[blocks].description = BMC_READING_ADVISED;
    uint8_t out[BMC_MAX_OCTETS];
    schedule.offset = (uint8_t)rlc_pdu_count(bmc_encode_schedule(&schedule, out), FACH_PDU_OCTETS);
    return keep(out, bmc_encode_schedule(&schedule, out));
}

void umts_encode(struct payload *payload)
{
    struct umts_encodings *encodings = &payload->radio.umts;
    const struct message *message = &payload->message;
    if (message->has_primary)
        encode_primary(encodings, message);
    if (message->has_text && message->content.size <= UMTS_CONTENT_MAX) {
        uint8_t out[BMC_MAX_OCTETS];
        encodings->cbs = keep(out, bmc_encode_cbs(message, out));
        encodings->schedule_as_new = encode_schedule(payload, BMC_NEW);
        encodings->schedule_as_old = encode_schedule(payload, BMC_OLD);
    }
}

void umts_free_encodings(struct payload *payload)
{
    const struct umts_encodings *e = &payload->radio.umts;
    const struct octets owned[] = {e->ccch, e->dcch[PROCEDURE_REL8], e->dcch[PROCEDURE_CURRENT],
                                   e->cbs,  e->schedule_as_new,      e->schedule_as_old};
    for (size_t i = 0; i < COUNT(owned); i++)
        free((void *)owned[i].data);
}
