#include "cbc_if/news.h"

/* Over all news, so that a cell that moves to another eNB brings no number that is in use there. */
static uint64_t last_number;

static struct news_item *first_after(const struct news *news, uint64_t number)
{
    size_t low = 0, high = news->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (news->items[middle].number <= number)
            low = middle + 1;
        else
            high = middle;
    }
    return low < news->count ? &news->items[low] : NULL;
}

/* The next that has not been replaced, or NULL. */
static struct news_item *live_from(const struct news *news, struct news_item *item)
{
    for (; item && item < news->items + news->count; item++)
        if (item->area)
            return item;
    return NULL;
}

#define FOR_EACH_ITEM(item, news, after, up_to)                                                    \
    for (struct news_item * (item) = live_from(news, first_after(news, after));                    \
         (item) && (item)->number <= (up_to); (item) = live_from(news, (item) + 1))

static struct cell *cell_of(const struct news *news, area_t area)
{
    size_t found;
    const struct index_row *row = network_area(news->network, area, &found);
    return found ? row->cell : NULL;
}

/* False after a reload has given the item's area to another cell, or to none. */
static bool is_last_change(const struct news *news, const struct news_item *item, struct cell *cell)
{
    return cell && cell_marks(cell, news->interface)->change == item->number;
}

static void drop_replaced(struct news *news)
{
    size_t kept = 0;
    for (size_t i = 0; i < news->count; i++)
        if (news->items[i].area)
            news->items[kept++] = news->items[i];
    news->count = kept;
    news->replaced_count = 0;
}

void news_add(struct news *news, struct cell *cell)
{
    uint64_t *change = &cell_marks(cell, news->interface)->change;
    struct news_item *earlier = *change ? first_after(news, *change - 1) : NULL;
    if (earlier && earlier->number == *change && earlier->area == cell->config.id) {
        earlier->area = 0;
        if (++news->replaced_count > news->count / 2)
            drop_replaced(news);
    }
    *change = news->last_number = ++last_number;
    news->items = grow(news->items, &news->capacity, news->count + 1, sizeof *news->items);
    news->items[news->count++] = (struct news_item){*change, cell->config.id};
}

static int compare_by_area(const void *left, const void *right)
{
    area_t a = ((const struct news_item *)left)->area, b = ((const struct news_item *)right)->area;
    return (a > b) - (a < b);
}

static void add_to_bulletin(const struct news *news, const struct news_item *item,
                            struct bulletin *bulletin)
{
    struct cell *cell = cell_of(news, item->area);
    bool on_air = cell && cell->on_air;
    if (on_air && !is_last_change(news, item, cell))
        return; /* its restart has an item of its own */
    /* TS 29.168 4.3.3E.2: on LTE, a restart always means that the warnings are lost. */
    bool data_kept = on_air && news->interface == INTERFACE_SABP && cell->data_kept;
    struct indication *to = &bulletin->indications[!on_air     ? NEWS_FAILED
                                                   : data_kept ? NEWS_DATA_KEPT
                                                               : NEWS_DATA_LOST];
    if (to->count && to->areas[to->count - 1] == item->area)
        return;
    to->areas[to->count] = item->area;
    to->cells[to->count++] = cell;
}

uint64_t news_take(const struct news *news, uint64_t after, uint64_t up_to,
                   struct bulletin *bulletin)
{
    struct news_item taken[INDICATION_CELLS_MAX];
    bool is_lte = news->interface != INTERFACE_SABP;
    size_t count = 0, most = is_lte ? NODE_CELLS_MAX : INDICATION_CELLS_MAX;
    uint64_t reached = up_to;
    FOR_EACH_ITEM (item, news, after, up_to) {
        if (count == most || (count && is_lte && ecgi_enb(item->area) != ecgi_enb(taken->area))) {
            reached = item->number - 1;
            break;
        }
        taken[count++] = *item;
    }
    qsort(taken, count, sizeof *taken, compare_by_area);
    for (int kind = 0; kind < NEWS_KINDS; kind++) {
        bulletin->indications[kind].restart = kind != NEWS_FAILED;
        bulletin->indications[kind].count = 0;
    }
    for (size_t i = 0; i < count; i++)
        add_to_bulletin(news, &taken[i], bulletin);
    return reached;
}

/* The cell has not changed since, so what has arrived is what it would be told now. */
static void settle_cell(const struct news *news, struct cell *cell, int64_t now_us)
{
    indications_paid(cell, news->interface);
    if (news->interface != INTERFACE_SABP)
        return;
    if (cell->on_air)
        cell->data_kept = true; /* the CBC knows what it has */
    else
        cell->failure_indicated_us = now_us;
    news->network->owed_changed = true;
}

bool news_settle(struct news *news, uint64_t arrived_number, int64_t now_us)
{
    size_t count = 0;
    FOR_EACH_ITEM (item, news, news->settled_number, arrived_number) {
        if (count++ == INDICATION_CELLS_MAX)
            return false;
        struct cell *cell = cell_of(news, item->area);
        if (is_last_change(news, item, cell))
            settle_cell(news, cell, now_us);
        news->settled_number = item->number;
    }
    news->settled_number = MAX(news->settled_number, arrived_number);
    return true;
}

void news_prune(struct news *news, size_t gone_max)
{
    size_t gone = 0;
    for (size_t i = news->count; i-- > 0;) {
        struct news_item *item = &news->items[i];
        if (item->area && !is_last_change(news, item, cell_of(news, item->area)) &&
            (item->number <= news->settled_number || ++gone > gone_max))
            item->area = 0;
    }
    drop_replaced(news);
}

void news_free(struct news *news)
{
    free(news->items);
    *news = (struct news){0};
}
