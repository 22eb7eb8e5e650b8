#include "sched/umts/loss.h"

#include "sched/cell/loss.h"
#include "sched/cell/scheduler.h"
#include "sched/umts/ccch.h"
#include "sched/umts/ctch.h"
#include "sched/umts/dcch.h"

/* The longest that a node takes to report a loss. */
#define LOSS_REPORTED_FRAMES ((frame_t)5 * SECOND_FRAMES)

static frame_t last_committed(const struct cell *cell)
{
    return cell->air.frame - 1;
}

static void make_text_good(struct cell *cell, frame_t first, frame_t last)
{
    struct scheduler scheduler = cell_scheduler(cell);
    frame_t asleep_until = ctch_outwait_schedule(&scheduler, last + 1);
    /* Phones that go by another SIB5 have read no text since. */
    bool has_stale_sib5 = cell->air.radio.umts.tags.must_announce;
    loss_resend_texts(cell, first,
                      has_stale_sib5 ? last_committed(cell)
                                     : MIN(asleep_until - 1, last_committed(cell)));
}

/* Sends everything again that is neither a page nor text. */
static void repeat_signalling(struct cell *cell)
{
    struct scheduler scheduler = cell_scheduler(cell);
    struct umts_air *u = &cell->air.radio.umts;
    frame_t frame = cell->air.frame;
    u->si_due = frame;
    bool was_announcing_tag = u->tag_until > 0 && u->tag_until + LOSS_REPORTED_FRAMES > frame;
    if (was_announcing_tag)
        u->tag_until = MAX(u->tag_until, frame + cell->drx_cycle_frames);
    ccch_restart_round(u);
    dcch_restart(&scheduler, ALL_SLOTS);
}

static void make_signalling_good(struct cell *cell, frame_t first, frame_t last)
{
    struct umts_cell *umts = &cell->radio.umts;
    struct value_tags *tags = &cell->air.radio.umts.tags;
    /* A phone that has had no MIB and SIB5 finds neither the PCH nor the CTCH, until this repair.
     */
    if (first <= umts->first_si_frame && umts->first_si_frame <= last) {
        umts->first_si_frame = cell->air.frame;
        last = last_committed(cell);
        loss_resend_texts(cell, first, last);
    }
    if (first < umts->switching_until)
        tags->must_announce = true;
    if (tags->must_announce)
        loss_resend_texts(cell, first, last_committed(cell));
    /* The phones that lost their page have also slept through text that came by its own request. */
    FOR_EACH_SLOT (slot, loss_page_again(cell, first, last))
        if (!cell->scheduled[slot].cycles_done)
            loss_resend_texts_after(cell, first, cell_message(cell, slot));
    repeat_signalling(cell);
}

void umts_make_good(struct cell *cell, frame_t first, frame_t last, bool is_text)
{
    if (is_text)
        make_text_good(cell, first, last);
    else
        make_signalling_good(cell, first, last);
}
