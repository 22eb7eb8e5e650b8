#include "daemon/store/cell_states.h"

#include "sched/umts/system_information.h"

#define DIGEST_UNKNOWN 2 /* it equals no real digest, as those are odd */
#define NAMED_TAGS_OCTETS 6

struct stored_cell *stored_cells_add(struct stored_cells *c)
{
    c->items = grow(c->items, &c->capacity, c->count + 1, sizeof *c->items);
    return memset(&c->items[c->count++], 0, sizeof *c->items);
}

static uint64_t name_digest(const struct cell *cell)
{
    return hash_octets(HASH_START, cell->config.name, strlen(cell->config.name));
}

static struct cell_state state_of(const struct cell *cell)
{
    struct cell_state state = {.indications_owed = cell->indications_owed,
                               .data_kept = cell->data_kept};
    state.tags = si_value_tags(cell);
    return state;
}

static bool is_same(const struct cell_state *a, const struct cell_state *b)
{
    return a->indications_owed == b->indications_owed && a->data_kept == b->data_kept &&
           a->tags.digest == b->tags.digest && a->tags.mib_tag == b->tags.mib_tag &&
           a->tags.ctch_on == b->tags.ctch_on && a->tags.must_announce == b->tags.must_announce;
}

void cell_states_take(struct stored_cells *cells, struct taken_cells *taken,
                      struct network *network)
{
    /* A cell that is new, or has another identity or node, gets a new id. */
    cells->is_whole |=
        taken->count != network->cell_count || taken->last_cell_id != network->last_cell_id;
    if (!cells->is_whole && !network->cell_states_changed)
        return;
    network->cell_states_changed = false;
    if (cells->is_whole) {
        free(taken->states);
        *taken = (struct taken_cells){new_zeroed(network->cell_count, sizeof *taken->states),
                                      network->cell_count, network->last_cell_id};
        cells->items = grow(cells->items, &cells->capacity, taken->count, sizeof *cells->items);
    }
    for (size_t i = 0; i < network->cell_count; i++) {
        const struct cell *cell = network->cells[i];
        struct cell_state state = state_of(cell);
        if (!cells->is_whole && is_same(&state, &taken->states[i]))
            continue;
        taken->states[i] = state;
        *stored_cells_add(cells) = (struct stored_cell){cell->config.id, name_digest(cell), state};
    }
}

/* For each cell: its name with a NUL, the digest in four octets, the MIB's tag, and two flags. */
static void restore_named_tags(struct network *network, struct octets packed)
{
    for (size_t at = 0; at < packed.size;) {
        const char *name = (const char *)packed.data + at;
        at += strnlen(name, packed.size - at) + 1 + NAMED_TAGS_OCTETS;
        struct cell *cell = at <= packed.size ? network_cell(network, name) : NULL;
        if (!cell)
            continue;
        const uint8_t *in = packed.data + at - NAMED_TAGS_OCTETS;
        uint32_t digest;
        memcpy(&digest, in, sizeof digest);
        si_restore_value_tags(cell,
                              (struct value_tags){be32toh(digest), in[4], in[5] & 1, in[5] & 2});
    }
}

void cell_states_restore(const struct stored_cells *cells, struct network *network, bool trusted)
{
    for (size_t i = 0; i < network->cell_count; i++) {
        /* Format 1 lists no cells, and its daemon started every one with tag 1. */
        network->cells[i]->data_kept = trusted && !cells->is_whole;
        si_restore_value_tags(network->cells[i],
                              (struct value_tags){DIGEST_UNKNOWN, 1, false, false});
    }
    restore_named_tags(network, cells->named_tags);
    for (size_t i = 0; i < cells->count; i++) {
        const struct stored_cell *stored = &cells->items[i];
        size_t found;
        const struct index_row *row = network_area(network, stored->identity, &found);
        if (!found || row->cell->config.id != stored->identity)
            continue;
        struct cell *cell = row->cell;
        cell->indications_owed = stored->state.indications_owed;
        cell->data_kept =
            trusted && stored->state.data_kept && stored->name_digest == name_digest(cell);
        si_restore_value_tags(cell, stored->state.tags);
    }
}
