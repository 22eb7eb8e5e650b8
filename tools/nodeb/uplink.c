#include "tools/nodeb/uplink.h"

#include "tools/nodeb/clock.h"
#include "tools/nodeb/phones/reports.h"
#include "tools/nodeb/transmitter.h"

/* This many stay well under the link's limit on size, even if each has a text. */
#define REPORTS_PER_MESSAGE 64

static void send_up(struct sim_node *node, Iub__Up *up, int64_t now_us)
{
    up->time_us = node_clock_us(node, now_us);
    up->unreported_us = now_us - node->reported_us;
    up->stamp = node->stamp;
    node->last_sent_us = now_us;
    node->owes_answer = false;
    node->simulator->send(node->link, node_link_pack(&node->simulator->outgoing, &up->base));
}

void uplink_send_hello(struct sim_node *node, int64_t now_us)
{
    Iub__Hello hello = IUB__HELLO__INIT;
    Iub__Up up = IUB__UP__INIT;
    hello.version = IUB_VERSION;
    hello.name = node->name;
    up.hello = &hello;
    send_up(node, &up, now_us);
}

void uplink_send_heartbeat(struct sim_node *node, int64_t now_us)
{
    send_up(node, &(Iub__Up)IUB__UP__INIT, now_us);
}

void uplink_send_late(struct sim_node *node, Iub__Late **late, size_t count, int64_t now_us)
{
    Iub__Up up = IUB__UP__INIT;
    up.late = late;
    up.n_late = count;
    send_up(node, &up, now_us);
}

static Iub__Phones *describe_group(const struct phone_group *group)
{
    Iub__Phones *phones = NEW(Iub__Phones);
    iub__phones__init(phones);
    phones->kind = (char *)group->name;
    phones->count = group->count;
    phones->primary = group->supports_etws;
    phones->text = group->cell->radio->when_reads_text(group);
    phones->audience = group->audience;
    return phones;
}

/* Fills in `state`, which free_description() releases. */
static void describe_cell(const struct sim_cell *cell, Iub__CellState *state)
{
    size_t capacity = 0;
    iub__cell_state__init(state);
    state->cell = cell->id;
    state->strict_phones = true;
    if (cell->radio->list_ues)
        cell->radio->list_ues(cell, state);
    for (const struct phone_group *group = cell->groups; group; group = group->next) {
        if (group->absent)
            continue;
        state->phones = grow(state->phones, &capacity, state->n_phones + 1, sizeof(Iub__Phones *));
        state->phones[state->n_phones++] = describe_group(group);
    }
}

static void free_description(Iub__CellState *state)
{
    while (state->n_ues > 0)
        free(state->ues[--state->n_ues]);
    while (state->n_phones > 0)
        free(state->phones[--state->n_phones]);
    free(state->ues);
    free(state->phones);
}

void uplink_send_cell_states(struct sim_node *node, int64_t now_us)
{
    Iub__CellState states[NODE_CELLS_MAX], *pointers[NODE_CELLS_MAX];
    Iub__Up up = IUB__UP__INIT;
    up.cells = pointers;
    for (size_t i = 0; i < node->cell_count; i++) {
        struct sim_cell *cell = node->cells[i];
        if (cell->running && cell->owes_state) {
            describe_cell(cell, &states[up.n_cells]);
            pointers[up.n_cells] = &states[up.n_cells];
            up.n_cells++;
        }
        cell->owes_state = false;
    }
    if (up.n_cells)
        send_up(node, &up, now_us);
    while (up.n_cells > 0)
        free_description(&states[--up.n_cells]);
}

void uplink_send_reports(struct sim_node *node, int64_t now_us)
{
    Iub__Report *pointers[REPORTS_PER_MESSAGE];
    size_t sent = 0;
    do {
        Iub__Up up = IUB__UP__INIT;
        up.reports = pointers;
        while (sent < node->report_count && up.n_reports < REPORTS_PER_MESSAGE)
            pointers[up.n_reports++] = &node->reports[sent++].report;
        if (sent == node->report_count)
            node->reported_us = node->played_us;
        send_up(node, &up, now_us);
    } while (sent < node->report_count);
    node_clear_reports(node);
}

void node_report_now(struct sim_node *node, int64_t now_us)
{
    node_play(node, now_us);
    if (node->link)
        uplink_send_reports(node, now_us);
}
