/* Opening and closing, and the way from a cell's change into the news of each interface. */
#include "cbc_if/cbc_if.h"

#define GONE_AREAS_MAX 65535
/* After a start, nodes have this long to return before their cells are reported as failed. */
#define NODES_RETURN_US (5 * SECOND_US)

static void publish(struct cbc_if *cbc, struct cell *cell)
{
    bool is_umts = cell->config.rat == RAT_UMTS;
    bool has_cbcs = is_umts ? cbc->cbc.count > 0 : cbc->sbcap != NULL;
    if (has_cbcs && cell->indications_owed & OWED_TO_CBCS)
        news_add(is_umts ? &cbc->sabp_news : &cbc->sbcap_news, cell);
    else
        indications_paid(cell, INTERFACE_SBCAP);
    if (!is_umts && cbc->mmes.count && cell->indications_owed & OWED_TO_MMES)
        enb_tell(cell);
    else
        indications_paid(cell, INTERFACE_S1AP);
}

void cbc_if_cells_changed(struct cbc_if *cbc, struct cell *const *cells, size_t count)
{
    /* The cells go down with the daemon, and UNTOLD_IF_DOWN tells the next run so. */
    if (!cbc->is_open)
        return;
    indications_owe(cells, count);
    for (size_t i = 0; i < count; i++)
        publish(cbc, cells[i]);
    (cells[0]->config.rat == RAT_UMTS ? sabp_tell : sbcap_tell)(cbc);
}

/* A cell that has changed in this run is in the news already, and that pays any older debt. */
static void pay_restored_debts(void *user)
{
    struct cbc_if *cbc = user;
    const struct network *network = cbc->core.network;
    size_t end = MIN(cbc->restored_cells + INDICATION_CELLS_MAX, network->cell_count);
    for (; cbc->restored_cells < end; cbc->restored_cells++) {
        struct cell *cell = network->cells[cbc->restored_cells];
        if (!cell->indications_owed || cell->on_air || cell->toward_cbcs.change ||
            cell->toward_mmes.change)
            continue;
        if (cell->indications_owed & OWED_IF_DOWN)
            indications_owe(&cell, 1);
        publish(cbc, cell);
    }
    sabp_tell(cbc);
    sbcap_tell(cbc);
    if (end < network->cell_count)
        timer_in(&cbc->restore_timer, 0);
}

static bool settle_some(struct cbc_if *cbc)
{
    int64_t now_us = monotonic_us();
    return news_settle(&cbc->sabp_news, cbc->cbc_peer.telling.debt.arrived_number, now_us) &&
           news_settle(&cbc->sbcap_news, hosts_arrived_number(&cbc->hosts), now_us);
}

static void on_settle_timer(void *user)
{
    if (!settle_some(user))
        settle_soon(user);
}

void settle_soon(struct cbc_if *cbc)
{
    if (!timer_pending(&cbc->settle_timer))
        timer_in(&cbc->settle_timer, 0);
}

static void on_reload_timer(void *user)
{
    struct cbc_if *cbc = user;
    int64_t next_us = reloads_check(&cbc->reloads, &cbc->core, monotonic_us());
    if (next_us != NEVER)
        timer_at(&cbc->reload_timer, next_us);
}

void watch_reloads(struct cbc_if *cbc)
{
    if (!STAILQ_EMPTY(&cbc->reloads) && !timer_pending(&cbc->reload_timer))
        timer_in(&cbc->reload_timer, 0);
}

void cbc_if_nodes_changed(struct cbc_if *cbc)
{
    enbs_configure(cbc);
    news_prune(&cbc->sabp_news, GONE_AREAS_MAX);
    news_prune(&cbc->sbcap_news, GONE_AREAS_MAX);
    cbc->restored_cells = 0;                /* the cells have new places */
    cbc->core.network->owed_changed = true; /* one that no longer fits a text has lost data */
}

bool cbc_if_open(struct cbc_if *cbc, const struct config *config, enum transport transport,
                 struct problem *problem)
{
    cbc->is_open = true;
    cbc->transport = transport;
    cbc->mmes = config->mmes;
    cbc->sabp_news = (struct news){.network = cbc->core.network, .interface = INTERFACE_SABP};
    cbc->sbcap_news = (struct news){.network = cbc->core.network, .interface = INTERFACE_SBCAP};
    STAILQ_INIT(&cbc->reloads);
    cbc->reload_timer = (struct timer){.fire = on_reload_timer, .user = cbc};
    cbc->settle_timer = (struct timer){.fire = on_settle_timer, .user = cbc};
    cbc->restore_timer = (struct timer){.fire = pay_restored_debts, .user = cbc};
    timer_in(&cbc->restore_timer, NODES_RETURN_US);
    sabp_tell_open(cbc, &config->cbc);
    enbs_configure(cbc);
    return listeners_open(cbc, config, problem);
}

void cbc_if_close(struct cbc_if *cbc)
{
    if (!cbc->is_open)
        return;
    cbc->is_open = false;
    listener_close(cbc->sabp);
    listener_close(cbc->sbcap);
    sabp_tell_close(cbc);
    for (size_t i = 0; i < cbc->core.network->node_count; i++)
        cbc_if_node_leaving(cbc, cbc->core.network->nodes[i]);
    while (!settle_some(cbc))
        continue;
    timer_stop(&cbc->settle_timer);
    timer_stop(&cbc->restore_timer);
    timer_stop(&cbc->reload_timer);
    reloads_free(&cbc->reloads);
    hosts_free(&cbc->hosts);
    news_free(&cbc->sabp_news);
    news_free(&cbc->sbcap_news);
}
