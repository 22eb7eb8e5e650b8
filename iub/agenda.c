#include "iub/agenda.h"

#define ITEMS_AT(agenda, frame) (&(agenda)->items[(frame) % AGENDA_FRAMES])

void agenda_init(struct agenda *agenda, int64_t now_us)
{
    agenda->frame = now_us / FRAME_US + 1;
    for (frame_t frame = 0; frame < AGENDA_FRAMES; frame++)
        TAILQ_INIT(ITEMS_AT(agenda, frame));
}

void agenda_add(struct agenda *agenda, struct agenda_item *item, int64_t at_us)
{
    frame_t frame = MAX(howmany(at_us, FRAME_US), agenda->frame);
    frame = MIN(frame, agenda->frame + AGENDA_FRAMES - 1);
    if (item->frame && item->frame <= frame)
        return;
    agenda_remove(agenda, item);
    item->frame = frame;
    TAILQ_INSERT_TAIL(ITEMS_AT(agenda, frame), item, siblings);
}

void agenda_remove(struct agenda *agenda, struct agenda_item *item)
{
    if (item->frame)
        TAILQ_REMOVE(ITEMS_AT(agenda, item->frame), item, siblings);
    item->frame = 0;
}

struct agenda_item *agenda_take(struct agenda *agenda, int64_t now_us)
{
    for (; agenda->frame * FRAME_US <= now_us; agenda->frame++) {
        struct agenda_item *item = TAILQ_FIRST(ITEMS_AT(agenda, agenda->frame));
        if (item) {
            agenda_remove(agenda, item);
            return item;
        }
    }
    return NULL;
}
