/* SABP RESTART and FAILURE (TS 25.419 8.7, 8.8): the RNC connects to the CBC, tells it, and
 * closes. What cannot be delivered is kept, one entry for each area, until it can. */
#include "cbc_if/cbc_if.h"

#include "proto/sabp.h"

#define GATHER_US (100 * MS_US) /* nodes tend to come and go together */

static int compare_areas(const void *a, const void *b)
{
    return (*(const area_t *)a > *(const area_t *)b) - (*(const area_t *)a < *(const area_t *)b);
}

static void drop_repeats(struct untold *untold)
{
    size_t kept = 0;
    if (untold->count)
        qsort(untold->areas, untold->count, sizeof(area_t), compare_areas);
    for (size_t i = 0; i < untold->count; i++)
        if (kept == 0 || untold->areas[kept - 1] != untold->areas[i])
            untold->areas[kept++] = untold->areas[i];
    untold->count = kept;
}

static void add(struct untold *untold, area_t area)
{
    size_t needed = untold->count + 1;
    if (needed > untold->capacity) {
        drop_repeats(untold);
        needed = 2 * untold->count + 1;
    }
    untold->areas = grow(untold->areas, &untold->capacity, needed, sizeof area);
    untold->areas[untold->count++] = area;
}

static struct cell *cell_of(const struct cbc_if *cbc, area_t area)
{
    size_t found;
    const struct index_row *row = network_area(cbc->core.network, area, &found);
    return found ? row->cell : NULL;
}

static struct exchange encode(struct peer *peer, enum sabp_procedure procedure, bool data_kept,
                              struct ap_item *items, size_t count)
{
    struct exchange x = peer_exchange(peer, (struct octets){0});
    struct ap_pdu out;
    ap_start(&out, &sabp, AP_INITIATING, (uint8_t)procedure);
    ap_set_list(&out, AP_AREAS, items, count);
    ap_set(&out, AP_RECOVERY)->number = data_kept;
    exchange_answer(&x, &out);
    exchange_summarise(&x, "%s for %zu areas",
                       procedure == SABP_FAILURE ? "FAILURE"
                       : data_kept               ? "RESTART, data available,"
                                                 : "RESTART, data lost,",
                       count);
    return x;
}

/* Of an area that is back already, only the RESTART is still true. */
static void tell_failed(struct cbc_if *cbc)
{
    struct ap_item *items = new_zeroed(cbc->failed.count, sizeof *items);
    size_t count = 0;
    for (size_t i = 0; i < cbc->failed.count; i++) {
        struct cell *cell = cell_of(cbc, cbc->failed.areas[i]);
        if (!cell || !cell->on_air)
            items[count++].area = cbc->failed.areas[i];
        if (cell && !cell->on_air)
            cell->failure_told_us = monotonic_us();
    }
    for (size_t at = 0; at < count; at += AP_LIST_MAX) {
        struct exchange x =
            encode(&cbc->cbc_peer, SABP_FAILURE, false, items + at, MIN(count - at, AP_LIST_MAX));
        peer_conclude(&cbc->cbc_peer, &x);
    }
    free(items);
}

static void tell_restarted(struct cbc_if *cbc, bool data_kept)
{
    struct ap_item *items = new_zeroed(cbc->restarted.count, sizeof *items);
    struct cell **cells = new_zeroed(cbc->restarted.count, sizeof(struct cell *));
    size_t count = 0;
    for (size_t i = 0; i < cbc->restarted.count; i++) {
        struct cell *cell = cell_of(cbc, cbc->restarted.areas[i]);
        if (!cell || !cell->on_air || cell->data_kept != data_kept)
            continue;
        cell->data_kept = true; /* now the CBC knows what it has */
        items[count].area = cell->config.id;
        cells[count++] = cell;
    }
    for (size_t at = 0; at < count; at += AP_LIST_MAX) {
        size_t listed = MIN(count - at, AP_LIST_MAX);
        struct exchange x = encode(&cbc->cbc_peer, SABP_RESTART, data_kept, items + at, listed);
        if (data_kept)
            peer_conclude(&cbc->cbc_peer, &x);
        else
            peer_conclude_restart(&cbc->cbc_peer, &x, cells + at, listed);
    }
    free(cells);
    free(items);
}

static void on_up(struct link *link)
{
    struct cbc_if *cbc = link_owner(link);
    peer_up(&cbc->cbc_peer, link);
    drop_repeats(&cbc->failed);
    drop_repeats(&cbc->restarted);
    tell_failed(cbc);
    tell_restarted(cbc, true);
    tell_restarted(cbc, false);
    cbc->failed.count = cbc->restarted.count = 0;
    link_finish(link);
}

static void on_message(struct link *link, struct octets message, uint32_t ppid)
{
}

static void on_down(struct link *link, const char *why)
{
    struct cbc_if *cbc = link_owner(link);
    cbc->cbc_peer.link = NULL;
    timer_in(&cbc->tell_timer, 0);
}

static void on_timer(void *user)
{
    struct cbc_if *cbc = user;
    struct peer *peer = &cbc->cbc_peer;
    bool wanted = cbc->failed.count || cbc->restarted.count;
    if (!wanted && !peer->link) {
        dialer_close(peer->dialer);
        peer->dialer = NULL;
    } else if (!peer->dialer) {
        peer->dialer = dialer_open(&(struct link_spec){.name = sabp.name,
                                                       .transport = TRANSPORT_TCP,
                                                       .endpoint = cbc->cbc,
                                                       .message_max = AP_PDU_MAX,
                                                       .queue_max = CBC_QUEUE_OCTETS,
                                                       .owner = cbc,
                                                       .up = on_up,
                                                       .message = on_message,
                                                       .down = on_down,
                                                       .frame = ap_frame});
    }
}

void sabp_tell(struct cbc_if *cbc, struct cell *const *cells, size_t count)
{
    if (!cbc->cbc.count)
        return;
    for (size_t i = 0; i < count; i++)
        add(cells[i]->on_air ? &cbc->restarted : &cbc->failed, cells[i]->config.id);
    cbc->tell_timer.fire = on_timer;
    cbc->tell_timer.user = cbc;
    if (!timer_pending(&cbc->tell_timer))
        timer_in(&cbc->tell_timer, GATHER_US);
}

void sabp_tell_close(struct cbc_if *cbc)
{
    dialer_close(cbc->cbc_peer.dialer);
    timer_stop(&cbc->tell_timer);
    free(cbc->failed.areas);
    free(cbc->restarted.areas);
    cbc->cbc.count = 0;
}
