#include "sched/lte/loss.h"

#include "sched/cell/loss.h"
#include "sched/cell/paging.h"
#include "sched/cell/scheduler.h"

void lte_make_good(struct cell *cell, frame_t first, frame_t last, bool is_text)
{
    if (is_text)
        loss_resend_texts(cell, first, last);
    /* Also after lost text: in its place, a phone may have read an outdated SI message and slept.
     */
    loss_page_again(cell, first, last);
    cell->air.radio.lte.sib1_owed = true;
}

/* Around a text's first or last broadcast, SIB1 may have dropped or moved its SIB. Phones look for
 * it again when they are paged. */
void lte_text_lost(struct cell *cell, int slot)
{
    struct scheduled_warning *scheduled = &cell->scheduled[slot];
    bool is_first_or_last = !scheduled->sent || scheduled->broadcasts == scheduled->sent + 1;
    if (!is_first_or_last)
        return;
    struct scheduler scheduler = cell_scheduler(cell);
    scheduled->cycles_done = 0;
    /* The new cycle must not follow straight on from the last, but wait for SIB1. */
    scheduled->last_page = MIN(scheduled->last_page, cell->air.frame - 2);
    paging_interrupt(&scheduler, slot);
    paging_request(&scheduler, slot, 1);
}
