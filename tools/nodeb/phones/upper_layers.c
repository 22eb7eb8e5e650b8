#include "tools/nodeb/phones/upper_layers.h"

#include "tools/nodeb/phones/reports.h"
#include "tools/nodeb/phones/security.h"

#define EVENT(name) IUB__REPORT__EVENT__##name
#define NO_OBJECTION EVENT(ALERTED)

static const struct message_memory *memory_of_primary(const struct phone_group *group,
                                                      uint16_t message_id, uint16_t serial)
{
    return memory_find(group, message_id, serial, false);
}

/* `memory` may be NULL, here and in last_refusal(). */
static bool has_shown(const struct message_memory *memory, uint32_t phone)
{
    return memory && phone_set_has(memory->shown, phone);
}

/* NO_OBJECTION if the phone has never refused the message, or has shown it since. */
static Iub__Report__Event last_refusal(const struct message_memory *memory, uint32_t phone)
{
    if (!memory || !memory->refusals || has_shown(memory, phone))
        return NO_OBJECTION;
    return memory->refusals[phone];
}

static void refuse(struct phone_group *group, uint32_t phone, struct message_memory *memory,
                   struct phone_reaction reaction)
{
    if (has_shown(memory, phone) || last_refusal(memory, phone) == reaction.event)
        return;
    if (!memory->refusals)
        memory->refusals = new_zeroed(group->count, sizeof *memory->refusals);
    memory->refusals[phone] = (uint8_t)reaction.event;
    phone_report(group, phone, memory, reaction);
}

void phone_refuse(struct phone_group *group, uint32_t phone, struct message_memory *memory,
                  Iub__Report__Event why, int64_t time_us)
{
    refuse(group, phone, memory, (struct phone_reaction){.event = why, .time_us = time_us});
}

/* 8.2: only what was shown makes a later message a duplicate. */
static void show(struct phone_group *group, uint32_t phone, struct message_memory *memory,
                 struct phone_reaction reaction)
{
    if (memory->shown_count++ == 0)
        memory->since_us = group->cell->node->simulator->now_us;
    phone_set_put(memory->shown, phone, true);
    phone_report(group, phone, memory, reaction);
}

static bool is_test_type(const struct primary *primary)
{
    return primary->warning_type >> WARNING_TYPE_SHIFT == WARNING_TEST;
}

static bool phones_want_primary(const struct phone_group *group, const struct primary *primary)
{
    return group->audience != IUB__PHONES__AUDIENCE__TEST || is_test_type(primary);
}

/* Why the phone would not show it, leaving aside the security checks. */
static Iub__Report__Event objection_to_primary(const struct phone_group *group, uint32_t phone,
                                               const struct primary *primary)
{
    bool is_test = is_test_type(primary) || primary->message_id == MESSAGE_ID_ETWS_TEST;
    if (is_test && group->audience == IUB__PHONES__AUDIENCE__REAL) /* 8.1, 9.4.1.2.2 */
        return EVENT(TEST_TYPE);
    if (!group->network_is_authenticated && !phone_checks_security(group)) /* Release 8, 9.1.2 */
        return EVENT(NETWORK_NOT_AUTHENTICATED);
    /* 9.1.3.4.4. It is written for E-UTRAN, but a phone has one application for all radios. */
    if (has_shown(memory_find(group, primary->message_id, primary->serial, true), phone))
        return EVENT(PRIMARY_AFTER_TEXT);
    return NO_OBJECTION;
}

bool phone_finds_new(const struct phone_group *group, uint32_t phone, const struct primary *primary)
{
    const struct message_memory *memory =
        memory_of_primary(group, primary->message_id, primary->serial);
    Iub__Report__Event refusal = last_refusal(memory, phone);
    /* A phone that was ignoring pages has not looked at the message. */
    bool has_refused = refusal != NO_OBJECTION && refusal != EVENT(IGNORING_PAGES);
    if (has_shown(memory, phone) || has_refused)
        return false;
    return phones_want_primary(group, primary) &&
           objection_to_primary(group, phone, primary) == NO_OBJECTION;
}

bool phones_are_done_with(const struct phone_group *group, const struct primary *primary)
{
    if (!phones_want_primary(group, primary))
        return true;
    const struct message_memory *memory =
        memory_of_primary(group, primary->message_id, primary->serial);
    return memory && memory->shown_count == group->count;
}

static bool is_failed_check(Iub__Report__Event event)
{
    return event == EVENT(STALE_TIMESTAMP) || event == EVENT(BAD_SIGNATURE);
}

bool phone_take_primary(struct phone_group *group, uint32_t phone, const struct primary *primary,
                        int64_t time_us)
{
    if (!phones_want_primary(group, primary))
        return false;
    struct message_memory *memory =
        memory_find_or_add(group, primary->message_id, primary->serial, false);
    if (has_shown(memory, phone))
        return false;
    Iub__Report__Event objection = objection_to_primary(group, phone, primary);
    /* If the phone refused the primary before it had the text, its reason for that stands. */
    if (objection == EVENT(PRIMARY_AFTER_TEXT) && last_refusal(memory, phone) != NO_OBJECTION)
        return false;
    if (objection == NO_OBJECTION && phone_checks_security(group))
        objection = security_check(group, primary, time_us);
    if (is_failed_check(objection))
        phone_start_ignoring_pages(group, phone, time_us);
    if (objection != NO_OBJECTION) {
        phone_refuse(group, phone, memory, objection, time_us);
        return false;
    }
    show(group, phone, memory,
         (struct phone_reaction){.event = EVENT(ALERTED), .time_us = time_us});
    return true;
}

bool phones_want_text(const struct phone_group *group, uint16_t message_id, uint16_t serial)
{
    if (group->audience == IUB__PHONES__AUDIENCE__TEST)
        return message_id == MESSAGE_ID_ETWS_TEST || memory_of_primary(group, message_id, serial);
    /* 9.1.3.4.2, step 7: a phone that does not know where it is stores nothing to trigger. */
    return message_id != MESSAGE_ID_GEOFENCING_TRIGGER;
}

/* Whether this reason for refusing a primary notification holds for its text too. */
static bool also_bars_text(Iub__Report__Event refusal)
{
    return refusal == EVENT(TEST_TYPE) || refusal == EVENT(NETWORK_NOT_AUTHENTICATED) ||
           is_failed_check(refusal);
}

static Iub__Report__Event objection_to_text(const struct phone_group *group, uint16_t message_id,
                                            const struct received_text *text,
                                            Iub__Report__Event primary_refusal)
{
    if (message_id == MESSAGE_ID_ETWS_TEST && group->audience == IUB__PHONES__AUDIENCE__REAL)
        return EVENT(TEST_TYPE);
    if (also_bars_text(primary_refusal))
        return primary_refusal;
    if (!text->can_show && message_id_is_for_display(message_id))
        return EVENT(TEXT_UNREADABLE);
    return NO_OBJECTION;
}

void phone_take_text(struct phone_group *group, uint32_t phone, struct message_memory *memory,
                     const struct received_text *text, int64_t time_us)
{
    const struct message_memory *primary =
        memory_of_primary(group, memory->message_id, memory->serial);
    Iub__Report__Event primary_refusal = last_refusal(primary, phone);
    struct phone_reaction reaction = {
        .event = objection_to_text(group, memory->message_id, text, primary_refusal),
        .time_us = time_us,
        .text = text};
    if (reaction.event != NO_OBJECTION) {
        refuse(group, phone, memory, reaction);
        return;
    }
    reaction.event = EVENT(GOT_TEXT);
    /* Release 8, 9.1.2, step 6. The security information travels with the primary notification. */
    if (phone_checks_security(group))
        reaction.authentication = has_shown(primary, phone)
                                      ? IUB__REPORT__AUTHENTICATION__AUTHENTICATED
                                      : IUB__REPORT__AUTHENTICATION__NOT_AUTHENTICATED;
    if (primary_refusal == EVENT(NO_SECURITY_INFORMATION) || primary_refusal == EVENT(T325_EXPIRED))
        phone_start_ignoring_pages(group, phone, time_us);
    show(group, phone, memory, reaction);
}
