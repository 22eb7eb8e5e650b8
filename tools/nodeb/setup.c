#include "tools/nodeb/setup.h"

#include "tools/nodeb/cell.h"
#include "tools/nodeb/clock.h"
#include "tools/nodeb/phones/reports.h"
#include "tools/nodeb/uplink.h"

#define PAGING_FRAMES_MAX 512

static bool is_possible(const Iub__Cell *cell)
{
    const struct sim_radio *radio = sim_radio_of(cell);
    bool has_valid_name = cell->name[0] && strlen(cell->name) < NAME_SIZE;
    return has_valid_name && is_power_of_two_up_to(cell->paging_frames, PAGING_FRAMES_MAX) &&
           radio && radio->accepts(cell);
}

static const Iub__Cell *listed_as(const Iub__Setup *setup, const char *name)
{
    for (size_t i = 0; i < setup->n_cells; i++)
        if (strcmp(setup->cells[i]->name, name) == 0)
            return setup->cells[i];
    return NULL;
}

static struct sim_cell *cell_named(const struct sim_node *node, const char *name)
{
    for (size_t i = 0; i < node->cell_count; i++)
        if (strcmp(node->cells[i]->name, name) == 0)
            return node->cells[i];
    return NULL;
}

/* Stops the cells whose id has changed, and frees those that are not listed. */
static void stop_outdated_cells(struct sim_node *node, const Iub__Setup *setup, frame_t open)
{
    size_t kept = 0;
    for (size_t i = 0; i < node->cell_count; i++) {
        struct sim_cell *cell = node->cells[i];
        const Iub__Cell *listed = listed_as(setup, cell->name);
        if (!listed || listed->id != cell->id)
            sim_cell_stop(cell, open);
        if (listed)
            node->cells[kept++] = cell;
        else
            sim_cell_free(cell);
    }
    node->cell_count = kept;
}

static void start_listed_cells(struct sim_node *node, const Iub__Setup *setup, frame_t open)
{
    size_t capacity = node->cell_count + setup->n_cells + 1;
    node->cells = must(reallocarray(node->cells, capacity, sizeof(struct sim_cell *)));
    for (size_t i = 0; i < setup->n_cells; i++) {
        struct sim_cell *cell = cell_named(node, setup->cells[i]->name);
        if (!cell)
            cell = node->cells[node->cell_count++] = sim_cell_new(node, setup->cells[i]->name);
        if (!cell->running)
            sim_cell_start(cell, setup->cells[i], open);
    }
}

const char *node_take_setup(struct sim_node *node, const Iub__Setup *setup, int64_t now_us)
{
    if (setup->version != IUB_VERSION || setup->n_cells > NODE_CELLS_MAX)
        return "the daemon speaks another version of the link";
    for (size_t i = 0; i < setup->n_cells; i++)
        if (!is_possible(setup->cells[i]))
            return "the daemon set up a cell with impossible parameters";

    /* Reports refer to cells and groups, so none may be left when those change. */
    frame_t open = node_first_open_frame(node, now_us);
    node_report_now(node, now_us);
    stop_outdated_cells(node, setup, open);
    node_clear_reports(node);
    start_listed_cells(node, setup, open);
    node->refusal[0] = '\0';
    uplink_send_cell_states(node, now_us);
    return NULL;
}
