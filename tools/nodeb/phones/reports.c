#include "tools/nodeb/phones/reports.h"

#include "tools/nodeb/clock.h"

/* A new report gets room for its whole group, but for no more phones than this. */
#define FIRST_STEPS_MAX 128

/* The report is of the same message and event, but a text may differ in more than that. */
static bool can_share(const Iub__Report *report, struct phone_reaction reaction)
{
    if (!reaction.text)
        return true;
    return report->digest == reaction.text->digest &&
           report->coordinates_digest == reaction.text->coordinates_digest &&
           report->authentication == reaction.authentication;
}

static ProtobufCBinaryData copy_of(struct octets octets)
{
    return (ProtobufCBinaryData){octets.size, new_copy(octets.data, octets.size)};
}

/* The text itself goes with the digests only if it differs from the last that the node sent. */
static void describe_text(struct sim_node *node, Iub__Report *report,
                          const struct received_text *text)
{
    /* The daemon keeps what was heard with each warning, so another that has the same text needs it
     * too. */
    const uint64_t parts[] = {text->digest, text->coordinates_digest, report->message_id,
                              report->serial};
    uint64_t digest = hash_octets(HASH_START, parts, sizeof parts);
    report->digest = text->digest;
    report->coordinates_digest = text->coordinates_digest;
    if (node->last_text_digest == digest)
        return;
    node->last_text_digest = digest;
    report->dcs = text->dcs;
    report->content = copy_of(text->content);
    report->coordinates = copy_of(text->coordinates);
}

static struct unsent_report *add_report(struct phone_group *group,
                                        const struct message_memory *memory,
                                        struct phone_reaction reaction)
{
    struct sim_node *node = group->cell->node;
    node->reports =
        grow(node->reports, &node->report_capacity, node->report_count + 1, sizeof *node->reports);
    struct unsent_report *unsent = &node->reports[node->report_count++];
    *unsent = (struct unsent_report){.report = IUB__REPORT__INIT, .latest_us = reaction.time_us};
    Iub__Report *report = &unsent->report;
    report->cell = group->cell->id;
    report->kind = group->name;
    report->message_id = memory->message_id;
    report->serial = memory->serial;
    report->event = reaction.event;
    report->about_text = memory->is_text;
    report->authentication = reaction.authentication;
    report->base_us = reaction.time_us;
    if (reaction.text)
        describe_text(node, report, reaction.text);
    return unsent;
}

static struct unsent_report *report_for(struct phone_group *group, struct message_memory *memory,
                                        struct phone_reaction reaction)
{
    struct sim_node *node = group->cell->node;
    if (memory->report_generation != node->report_generation)
        memset(memory->report_places, 0, sizeof memory->report_places);
    memory->report_generation = node->report_generation;
    uint32_t *place = &memory->report_places[reaction.event];
    if (*place && can_share(&node->reports[*place - 1].report, reaction))
        return &node->reports[*place - 1];
    *place = (uint32_t)node->report_count + 1;
    return add_report(group, memory, reaction);
}

static void add_phone(struct unsent_report *unsent, uint32_t group_count, int64_t time_us)
{
    Iub__Report *report = &unsent->report;
    size_t needed = MAX(report->n_steps_ms + 1, MIN(group_count, FIRST_STEPS_MAX));
    report->steps_ms =
        grow(report->steps_ms, &unsent->steps_capacity, needed, sizeof *report->steps_ms);
    int64_t step_us = MAX(time_us - unsent->latest_us, 0);
    report->steps_ms[report->n_steps_ms++] = (uint32_t)(step_us / MS_US);
    unsent->latest_us += step_us;
}

void phone_report(struct phone_group *group, uint32_t phone, struct message_memory *memory,
                  struct phone_reaction reaction)
{
    struct sim_node *node = group->cell->node;
    const struct simulator *simulator = node->simulator;
    if (simulator->on_event) {
        struct phone_event event = {
            .cell = group->cell->name,
            .kind = group->name,
            .phone = phone,
            .event = reaction.event,
            .message_id = memory->message_id,
            .serial = memory->serial,
            .time_us = simulator_clock_us(node, reaction.time_us),
            .content = reaction.text ? reaction.text->content : (struct octets){0},
            .about_text = memory->is_text,
        };
        simulator->on_event(simulator->user, &event);
    }
    if (node->link)
        add_phone(report_for(group, memory, reaction), group->count, reaction.time_us);
}

void phones_leave_reports(struct phone_group *group)
{
    for (struct message_memory *memory = group->memories; memory; memory = memory->next)
        memory->report_generation = 0;
}

void node_clear_reports(struct sim_node *node)
{
    while (node->report_count > 0) {
        Iub__Report *report = &node->reports[--node->report_count].report;
        free(report->steps_ms);
        free(report->content.data);
        free(report->coordinates.data);
    }
    node->report_generation++;
}
