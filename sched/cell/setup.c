#include "sched/cell/setup.h"

void cell_describe(const struct cell *cell, struct cell_setup *setup)
{
    iub__cell__init(&setup->message);
    setup->message.id = cell->id;
    setup->message.name = memcpy(setup->name, cell->config.name, NAME_SIZE);
    setup->message.plmn = area_plmn(cell->config.id);
    setup->message.paging_frames = cell->profile->paging_cycle_ms / 10;
    cell->ops->describe(cell, setup);
}
