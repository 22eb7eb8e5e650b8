/* What happens to phones, gathered into reports for the daemon. */
#include "tools/nodeb/phones.h"

static bool has_room_for(const Iub__Report *report, struct happening what)
{
    if (!what.text)
        return true;
    return report->digest == what.text->digest &&
           report->coordinates_digest == what.text->coordinates_digest &&
           report->authentication == what.authentication;
}

static ProtobufCBinaryData copy_of(struct octets octets)
{
    return (ProtobufCBinaryData){octets.size, new_copy(octets.data, octets.size)};
}

static void describe_text(struct sim_node *node, Iub__Report *report, const struct text *text)
{
    report->digest = text->digest;
    report->coordinates_digest = text->coordinates_digest;
    if (node->digest_sent == (text->digest ^ text->coordinates_digest))
        return;
    node->digest_sent = text->digest ^ text->coordinates_digest;
    report->dcs = text->dcs;
    report->content = copy_of(text->content);
    report->coordinates = copy_of(text->coordinates);
}

static struct open_report *report_for(struct group *group, struct sighting *s,
                                      struct happening what)
{
    struct sim_node *node = group->cell->node;
    uint32_t *place = &s->report[what.event];
    if (s->report_round != node->report_round)
        memset(s->report, 0, sizeof s->report);
    s->report_round = node->report_round;
    if (*place && has_room_for(&node->reports[*place - 1].report, what))
        return &node->reports[*place - 1];

    node->reports =
        grow(node->reports, &node->report_capacity, node->report_count + 1, sizeof *node->reports);
    struct open_report *open = &node->reports[node->report_count++];
    *place = (uint32_t)node->report_count;
    *open = (struct open_report){.report = IUB__REPORT__INIT, .last_us = what.time_us};
    Iub__Report *report = &open->report;
    report->cell = group->cell->id;
    report->kind = group->name;
    report->message_id = s->message_id;
    report->serial = s->serial;
    report->event = what.event;
    report->about_text = s->is_text;
    report->authentication = what.authentication;
    report->base_us = what.time_us;
    if (what.text)
        describe_text(node, report, what.text);
    return open;
}

void phone_report(struct group *group, uint32_t phone, struct sighting *s, struct happening what)
{
    struct sim_node *node = group->cell->node;
    const struct simulator *simulator = node->simulator;
    if (simulator->on_event)
        simulator->on_event(
            simulator->user,
            &(struct phone_event){group->cell->name, group->name, phone, what.event, s->message_id,
                                  s->serial, simulator_clock_us(node, what.time_us),
                                  what.text ? what.text->content : (struct octets){0}, s->is_text});
    if (!node->link)
        return;
    struct open_report *open = report_for(group, s, what);
    Iub__Report *r = &open->report;
    r->steps_ms = grow(r->steps_ms, &open->capacity, MAX(r->n_steps_ms + 1, MIN(group->count, 128)),
                       sizeof *r->steps_ms);
    r->steps_ms[r->n_steps_ms++] = (uint32_t)(MAX(what.time_us - open->last_us, 0) / MS_US);
    open->last_us = MAX(what.time_us, open->last_us);
}
