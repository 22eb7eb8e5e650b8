#include "sched/cell/admission.h"

#define OVERLOADED 2.0 /* any share above 1 */
#define ROUNDING 1e-9

enum cell_result cell_measure(const struct cell *cell, struct payload *payload,
                              const struct cell_record *record, struct scheduled_warning *scheduled)
{
    const struct timing *timing = &record->timing;
    scheduled->period_frames = timing->period_s * SECOND_FRAMES;
    scheduled->broadcasts = timing->broadcasts;
    scheduled->category = timing->category;
    scheduled->is_etws = record->is_etws;
    scheduled->goes_first = timing->category == CATEGORY_HIGH || record->is_etws;
    scheduled->announcing_blocks = 0;
    return cell->ops->measure(cell, payload, scheduled);
}

/* The share of one of the text's periods that `blocks` take. */
static double share_of_period(uint32_t blocks, const struct scheduled_warning *text,
                              struct occasions occasions)
{
    uint32_t offered = text->period_frames / occasions.period_frames;
    if (occasions.uneven_wrap)
        offered -= MIN(offered, howmany(text->period_frames, SFN_FRAMES));
    return offered ? (double)blocks / offered : OVERLOADED;
}

static double text_load(const struct scheduled_warning *text, struct occasions occasions)
{
    return is_periodic(text) ? share_of_period(blocks_needed(text), text, occasions) : 0;
}

static double channel_load(const struct cell *cell, slots_t slots, struct occasions occasions)
{
    double load = 0;
    FOR_EACH_SLOT (slot, slots)
        load += text_load(&cell->scheduled[slot], occasions);
    return MIN(load, 1);
}

double cell_load(const struct cell *cell)
{
    double busiest = 0;
    for (slots_t left = cell->air.text; left;) {
        const struct scheduled_warning *text = &cell->scheduled[first_slot(left)];
        slots_t slots = cell->ops->texts_on_channel(cell, text);
        double load = channel_load(cell, slots, cell->ops->text_occasions(cell, text));
        busiest = MAX(busiest, load);
        left &= ~slots;
    }
    return busiest;
}

double cell_load_with(const struct cell *cell, const struct scheduled_warning *text,
                      slots_t neighbours)
{
    struct occasions occasions = cell->ops->text_occasions(cell, text);
    double own = text_load(text, occasions);
    return channel_load(cell, neighbours, occasions) + MIN(own, 1);
}

/* The sufficient test for earliest deadline first without pre-emption: each period must have room
 * for all that is as frequent, and for the longest rarer text, which may just have started. */
bool cell_has_room(const struct cell *cell, const struct scheduled_warning *text, slots_t leaving)
{
    struct occasions occasions = cell->ops->text_occasions(cell, text);
    const struct scheduled_warning *all[CELL_WARNINGS_MAX + 1] = {text};
    size_t count = 1;
    FOR_EACH_SLOT (slot, cell->ops->texts_on_channel(cell, text) & ~leaving)
        all[count++] = &cell->scheduled[slot];

    double loads[CELL_WARNINGS_MAX + 1];
    for (size_t i = 0; i < count; i++)
        loads[i] = text_load(all[i], occasions);
    for (size_t i = 0; i < count; i++) {
        if (!is_periodic(all[i]))
            continue;
        double load = 0;
        uint32_t blocking = 0;
        for (size_t j = 0; j < count; j++) {
            if (is_periodic(all[j]) && all[j]->period_frames <= all[i]->period_frames)
                load += loads[j];
            else
                blocking = MAX(blocking, blocks_needed(all[j]) - 1);
        }
        if (load + share_of_period(blocking, all[i], occasions) > 1 + ROUNDING)
            return false;
    }
    return true;
}
