#include "tools/nodeb/umts/primary.h"

#include "tools/nodeb/phones/security.h"
#include "tools/nodeb/phones/upper_layers.h"
#include "tools/nodeb/umts/cbs.h"
#include "tools/nodeb/umts/system_information.h"

#define T325_FRAMES ((frame_t)2 * SECOND_FRAMES)

static void stop_waiting(struct umts_phones *umts, uint32_t phone)
{
    umts->waits[phone].is_waiting = false;
    umts->waiting_count--;
}

static bool is_waiting_for(const struct umts_phones *umts, uint32_t phone,
                           const struct primary *etws)
{
    if (!umts->waits || !umts->waits[phone].is_waiting)
        return false;
    const struct primary *awaited = &umts->waits[phone].etws;
    return awaited->message_id == etws->message_id && awaited->serial == etws->serial &&
           awaited->warning_type == etws->warning_type;
}

static void refuse(struct phone_group *group, uint32_t phone, const struct primary *etws,
                   Iub__Report__Event why, frame_t frame)
{
    phone_refuse(group, phone, memory_find_or_add(group, etws->message_id, etws->serial, false),
                 why, frame_end_us(frame));
}

/* 8.1.17.6 */
void umts_phones_expire_t325(struct sim_cell *cell, frame_t frame)
{
    for (struct phone_group *group = cell->groups; group; group = group->next) {
        struct umts_phones *umts = umts_phones_of(group);
        for (uint32_t phone = 0; umts->waiting_count && phone < group->count; phone++) {
            const struct security_wait *wait = &umts->waits[phone];
            frame_t expiry = wait->t325_start + T325_FRAMES;
            if (!wait->is_waiting || frame <= expiry)
                continue;
            stop_waiting(umts, phone);
            cell->node->simulator->counters.t325_expiries++;
            refuse(group, phone, &wait->etws, IUB__REPORT__EVENT__T325_EXPIRED, expiry);
        }
    }
}

/* 8.1.17.3.1. The phone starts to read CBS before it knows whether the checks will pass. */
static void wait_for_security(struct phone_group *group, uint32_t phone, const struct primary *etws,
                              frame_t frame)
{
    struct umts_phones *umts = umts_phones_of(group);
    struct security_wait *wait = &umts->waits[phone];
    if (!is_waiting_for(umts, phone, etws) && phone_finds_new(group, phone, etws))
        umts_phone_start_cbs(group, phone, frame);
    if (!wait->is_waiting) {
        wait->is_waiting = true;
        wait->since = frame;
        umts->waiting_count++;
    }
    wait->t325_start = frame;
    wait->etws = *etws;
}

/* 8.1.2.3, 8.1.1.7.3 and 8.6.8a.1. Only a new indication starts CBS (TS 23.041 9.1.3.3). */
void umts_phone_take_notice(struct phone_group *group, uint32_t phone,
                            const struct rrc_notice *notice, frame_t frame)
{
    if (notice->mib_tag)
        umts_phone_expect_mib(group, phone, notice->mib_tag, frame + 1);
    if (!notice->has_etws || !group->supports_etws)
        return;
    if (phone_ignores_pages(group, phone, frame_end_us(frame))) {
        if (phone_finds_new(group, phone, &notice->etws))
            refuse(group, phone, &notice->etws, IUB__REPORT__EVENT__IGNORING_PAGES, frame);
    } else if (phone_checks_security(group)) {
        wait_for_security(group, phone, &notice->etws, frame);
    } else if (phone_take_primary(group, phone, &notice->etws, frame_end_us(frame))) {
        umts_phone_start_cbs(group, phone, frame);
    }
}

/* 8.1.17.4, 8.1.17.5 */
void umts_phone_take_notification(struct phone_group *group, uint32_t phone,
                                  const struct primary *primary, frame_t frame)
{
    if (!group->supports_etws)
        return;
    if (is_waiting_for(umts_phones_of(group), phone, primary))
        stop_waiting(umts_phones_of(group), phone);
    if (phone_take_primary(group, phone, primary, frame_end_us(frame)))
        umts_phone_start_cbs(group, phone, frame);
    else
        umts_phone_stop_cbs_if_ignoring_pages(group, phone, frame);
}
