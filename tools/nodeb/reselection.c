#include "tools/nodeb/reselection.h"

#include "lib/log.h"
#include "tools/nodeb/clock.h"
#include "tools/nodeb/phones/reports.h"
#include "tools/nodeb/population.h"
#include "tools/nodeb/transmitter.h"
#include "tools/nodeb/uplink.h"

static struct sim_cell *find_cell(const struct simulator *simulator, const char *name)
{
    for (size_t i = 0; i < simulator->node_count; i++) {
        const struct sim_node *node = simulator->nodes[i];
        for (size_t j = 0; j < node->cell_count; j++)
            if (strcmp(node->cells[j]->name, name) == 0)
                return node->cells[j];
    }
    return NULL;
}

static bool can_camp_on(const struct phone_group *group, const struct sim_cell *cell)
{
    return cell->radio == group->cell->radio && cell->radio->count_phases(cell, group->state) > 0;
}

/* `place` is the pointer to the group in its cell's list. Returns whether the group has left it. */
static bool make_next_move(struct phone_group **place, int64_t now_us)
{
    struct phone_group *group = *place;
    struct sim_cell *from = group->cell;
    const char *name = group->moves[group->next_move++].cell;
    struct sim_cell *to =
        strcmp(name, from->name) == 0 ? from : find_cell(from->node->simulator, name);
    if (!to || !can_camp_on(group, to)) {
        log_about(LOG_WARNING, (struct log_subject){.cell = name},
                  "phones \"%s\" cannot reselect: the cell is not running or lacks their state",
                  group->name);
        return false;
    }
    node_report_now(from->node, now_us); /* their reports so far belong to the old cell */
    node_play(to->node, now_us);         /* they must not hear what the new cell sent before now */
    *place = group->next;
    from->owes_state = true;
    group->absent = false;
    population_add(to, group);
    phones_leave_reports(group);
    to->radio->camp(group, node_current_frame(to->node, now_us));
    to->node->next_move_us = 0;
    return true;
}

static int64_t next_move_us(const struct phone_group *group)
{
    return group->next_move < group->move_count ? group->moves[group->next_move].due_us : NEVER;
}

void reselection_move_phones(struct sim_node *node, int64_t now_us)
{
    int64_t earliest_us = NEVER;
    for (size_t i = 0; i < node->cell_count; i++) {
        for (struct phone_group **place = &node->cells[i]->groups; *place;) {
            int64_t due_us = next_move_us(*place);
            earliest_us = MIN(earliest_us, due_us);
            bool has_left = due_us <= now_us && make_next_move(place, now_us);
            if (!has_left)
                place = &(*place)->next;
        }
    }
    node->next_move_us = earliest_us;
}
