/* A phone above RRC and BMC: whether it shows a warning to its user (TS 23.041 8 and 9.1.3). */
#include "tools/nodeb/phones.h"

#include "proto/cbs/text.h"

#define EVENT(name) IUB__REPORT__EVENT__##name
#define NO_OBJECTION EVENT(ALERTED)

struct text text_decoded(uint8_t dcs, struct octets content, struct octets coordinates)
{
    return (struct text){.dcs = dcs,
                         .content = content,
                         .coordinates = coordinates,
                         .digest = text_digest(dcs, content),
                         .coordinates_digest = coordinates_digest(coordinates),
                         .can_show = cbs_can_show(dcs, content)};
}

static bool has_shown(const struct sighting *s, uint32_t phone)
{
    return s && set_has(s->got, phone);
}

static Iub__Report__Event refusal_of(const struct sighting *s, uint32_t phone)
{
    return s && s->refusals && !has_shown(s, phone) ? s->refusals[phone] : NO_OBJECTION;
}

void phone_refuse(struct group *group, uint32_t phone, struct sighting *s, struct happening why)
{
    if (has_shown(s, phone) || refusal_of(s, phone) == why.event)
        return;
    if (!s->refusals)
        s->refusals = new_zeroed(group->count, sizeof *s->refusals);
    s->refusals[phone] = (uint8_t)why.event;
    phone_report(group, phone, s, why);
}

/* 8.2: only what was shown makes a later message a duplicate. */
static void show(struct group *group, uint32_t phone, struct sighting *s, struct happening what)
{
    if (s->got_count++ == 0)
        s->first_us = group->cell->node->simulator->now_us;
    set_put(s->got, phone, true);
    phone_report(group, phone, s, what);
}

static bool is_test_type(const struct primary *primary)
{
    return primary->warning_type >> WARNING_TYPE_SHIFT == WARNING_TEST;
}

static bool phones_want_primary(const struct group *group, const struct primary *primary)
{
    return group->audience != IUB__PHONES__AUDIENCE__TEST || is_test_type(primary);
}

/* Before any security check. */
static Iub__Report__Event objection_to_primary(struct group *group, uint32_t phone,
                                               const struct primary *primary)
{
    bool test = is_test_type(primary) || primary->message_id == MESSAGE_ID_ETWS_TEST;
    if (test && group->audience == IUB__PHONES__AUDIENCE__REAL) /* 8.1, 9.4.1.2.2 */
        return EVENT(TEST_TYPE);
    if (!group->authenticated && !phone_wants_security(group)) /* Release 8, 9.1.2 */
        return EVENT(NETWORK_NOT_AUTHENTICATED);
    /* 9.1.3.4.4. It is written for E-UTRAN, but a phone has one application for all radios. */
    if (has_shown(sighting_find(group, primary->message_id, primary->serial, true), phone))
        return EVENT(PRIMARY_AFTER_TEXT);
    return NO_OBJECTION;
}

bool phone_finds_new(struct group *group, uint32_t phone, const struct primary *primary)
{
    const struct sighting *s = sighting_find(group, primary->message_id, primary->serial, false);
    Iub__Report__Event refusal = refusal_of(s, phone);
    bool met = has_shown(s, phone) || (refusal && refusal != EVENT(IGNORING_PAGES));
    return !met && phones_want_primary(group, primary) &&
           objection_to_primary(group, phone, primary) == NO_OBJECTION;
}

bool phones_are_done_with(struct group *group, const struct primary *primary)
{
    if (!phones_want_primary(group, primary))
        return true;
    const struct sighting *s = sighting_find(group, primary->message_id, primary->serial, false);
    return s && s->got_count == group->count;
}

static bool is_failed_check(Iub__Report__Event event)
{
    return event == EVENT(STALE_TIMESTAMP) || event == EVENT(BAD_SIGNATURE);
}

bool phone_take_primary(struct group *group, uint32_t phone, const struct primary *primary,
                        int64_t time_us)
{
    if (!phones_want_primary(group, primary))
        return false;
    struct sighting *s = sighting_of(group, primary->message_id, primary->serial, false);
    if (has_shown(s, phone))
        return false;
    struct happening what = {.event = objection_to_primary(group, phone, primary),
                             .time_us = time_us};
    if (what.event == EVENT(PRIMARY_AFTER_TEXT) && refusal_of(s, phone))
        return false; /* it had the primary first, and its reason for refusing that stands */
    if (what.event == NO_OBJECTION && phone_wants_security(group))
        what.event = security_check(group, primary, time_us);
    if (is_failed_check(what.event))
        phone_start_ignoring_pages(group, phone, time_us);
    (what.event == NO_OBJECTION ? show : phone_refuse)(group, phone, s, what);
    return what.event == NO_OBJECTION;
}

bool phones_want_text(struct group *group, uint16_t message_id, uint16_t serial)
{
    if (group->audience == IUB__PHONES__AUDIENCE__TEST)
        return message_id == MESSAGE_ID_ETWS_TEST ||
               sighting_find(group, message_id, serial, false);
    /* 9.1.3.4.2, step 7: a phone that does not know where it is stores nothing to trigger. */
    return message_id != MESSAGE_ID_GEOFENCING_TRIGGER;
}

/* `refusal` is the phone's, of the primary notification that belongs to the text. */
static Iub__Report__Event objection_to_text(const struct group *group, uint16_t message_id,
                                            const struct text *text, Iub__Report__Event refusal)
{
    if (message_id == MESSAGE_ID_ETWS_TEST && group->audience == IUB__PHONES__AUDIENCE__REAL)
        return EVENT(TEST_TYPE);
    if (refusal == EVENT(TEST_TYPE) || refusal == EVENT(NETWORK_NOT_AUTHENTICATED) ||
        is_failed_check(refusal))
        return refusal;
    return text->can_show || !cbs_is_for_display(message_id) ? NO_OBJECTION
                                                             : EVENT(TEXT_UNREADABLE);
}

void phone_take_text(struct group *group, uint32_t phone, struct sighting *s,
                     const struct text *text, int64_t time_us)
{
    const struct sighting *primary = sighting_find(group, s->message_id, s->serial, false);
    Iub__Report__Event refusal = refusal_of(primary, phone);
    struct happening what = {.event = objection_to_text(group, s->message_id, text, refusal),
                             .time_us = time_us,
                             .text = text};
    if (what.event != NO_OBJECTION) {
        phone_refuse(group, phone, s, what);
        return;
    }
    what.event = EVENT(GOT_TEXT);
    /* Release 8, 9.1.2, step 6. The security information travels with the primary notification. */
    if (phone_wants_security(group))
        what.authentication = has_shown(primary, phone)
                                  ? IUB__REPORT__AUTHENTICATION__AUTHENTICATED
                                  : IUB__REPORT__AUTHENTICATION__NOT_AUTHENTICATED;
    if (refusal == EVENT(NO_SECURITY_INFORMATION) || refusal == EVENT(T325_EXPIRED))
        phone_start_ignoring_pages(group, phone, time_us);
    show(group, phone, s, what);
}
