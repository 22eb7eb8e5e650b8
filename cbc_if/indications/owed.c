#include "cbc_if/indications/owed.h"

#include "cbc_if/protocols.h"

unsigned owed_bit(enum interface interface)
{
    return protocol_of(interface)->peers_are_mmes ? OWED_TO_MMES : OWED_TO_CBCS;
}

struct indication_marks *cell_indication_marks(struct cell *cell, enum interface interface)
{
    return protocol_of(interface)->peers_are_mmes ? &cell->toward_mmes : &cell->toward_cbcs;
}

void indications_mark_owed(struct cell *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct cell *cell = cells[i];
        cell->indications_owed = OWED_TO_CBCS;
        if (reports_to_mmes(cell->config.rat))
            cell->indications_owed |= OWED_TO_MMES;
        if (cell->on_air)
            cell->indications_owed |= OWED_IF_DOWN;
        cell->toward_cbcs.reload_history_number = cell->toward_mmes.reload_history_number = 0;
        cell->node->network->cell_states_changed = true;
    }
}

void indications_clear_owed(struct cell *cell, enum interface interface)
{
    unsigned bit = owed_bit(interface);
    if (cell->indications_owed & bit)
        cell->node->network->cell_states_changed = true;
    cell->indications_owed &= (uint16_t)~bit;
}
