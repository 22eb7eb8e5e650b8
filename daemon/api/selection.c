#include "daemon/api/selection.h"

#define LACS 65536

static void add(struct request *request, struct cell *cell, bool stop_only)
{
    if (cell->node && cell->request_number != request->number)
        request_add(request, cell, cell->config.id)->stop_only = stop_only;
}

void request_select_records(struct request *request, const struct warning *warning, bool stop_only)
{
    for (size_t i = 0; i < warning->count; i++)
        add(request, warning->records[i].cell, stop_only);
}

/* A list may name a large area many times over, so each is looked at once. */
struct seen {
    bool *rows, *nodes; /* by their places in the network */
    enum { LAC_UNUSED, LAC_IN_USE, LAC_CHOSEN } * lacs;
};

static uint32_t lac_of(const struct cell *cell)
{
    return area_code(cell->config.id) >> 16;
}

static bool choose_lac(const struct network *network, uint32_t lac, struct seen *seen)
{
    if (!seen->lacs) {
        seen->lacs = new_zeroed(LACS, sizeof *seen->lacs);
        for (size_t i = 0; i < network->cell_count; i++)
            if (network->cells[i]->config.rat == RAT_UMTS)
                seen->lacs[lac_of(network->cells[i])] = LAC_IN_USE;
    }
    return seen->lacs[lac] && (seen->lacs[lac] = LAC_CHOSEN);
}

static bool select_one(struct request *request, const struct selector *s, struct seen *seen)
{
    const struct network *network = request->network;
    if (s->kind == SELECT_CELL) {
        struct cell *cell = network_cell(network, s->name);
        if (cell)
            add(request, cell, false);
        return cell;
    }
    if (s->kind == SELECT_NODE) {
        const struct node *node = network_node(network, s->name);
        for (size_t i = 0; node && !seen->nodes[node->index] && i < node->cell_count; i++)
            add(request, node->cells[i], false);
        return node && (seen->nodes[node->index] = true);
    }
    if (area_kind(s->area) == AREA_NONE)
        return choose_lac(network, area_code(s->area), seen);
    size_t count;
    const struct index_row *rows = network_area(network, s->area, &count);
    for (size_t i = 0; i < count && !seen->rows[rows - network->index]; i++)
        add(request, rows[i].cell, false);
    return count && (seen->rows[rows - network->index] = true);
}

bool request_select(struct request *request, const struct selection *selection,
                    struct refusal *refusal)
{
    const struct network *network = request->network;
    struct seen seen = {new_zeroed(network->index_count, sizeof(bool)),
                        new_zeroed(network->node_count, sizeof(bool)), NULL};
    size_t done = 0;
    while (done < selection->count && select_one(request, &selection->selectors[done], &seen))
        done++;
    for (size_t i = 0; (selection->all || seen.lacs) && i < network->cell_count; i++) {
        struct cell *cell = network->cells[i];
        if (selection->all ||
            (cell->config.rat == RAT_UMTS && seen.lacs[lac_of(cell)] == LAC_CHOSEN))
            add(request, cell, false);
    }
    free(seen.rows);
    free(seen.nodes);
    free(seen.lacs);
    if (done == selection->count)
        return true;
    const struct selector *s = &selection->selectors[done];
    char field[FIELD_SIZE], code[16];
    snprintf(field, sizeof field, "area.%s[%zu]", selector_keys[s->kind], s->index);
    snprintf(code, sizeof code, "%u", area_code(s->area));
    return refuse(refusal, field, "\"%.100s\" matches no cell", s->name ? s->name : code);
}
