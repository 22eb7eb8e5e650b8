#include "sched/message_findings.h"

#include "proto/cbs_text.h"

static void add_if(bool found, struct request *r, enum finding_code code)
{
    if (found)
        findings_add(&r->findings, code, "%s", finding_kinds[code].meaning);
}

void check_message(struct request *r)
{
    const struct message *m = &r->message;
    bool lte = r->interface == INTERFACE_SBCAP || r->interface == INTERFACE_S1AP;
    for (size_t i = 0; i < r->count && r->interface == INTERFACE_REST && !lte; i++)
        lte = r->items[i].cell && r->items[i].cell->config.rat == RAT_LTE;
    add_if(m->has_text && !cbs_is_page_set(m->content), r, FINDING_INVALID_PAGES);
    add_if(lte && message_id_is_cmas(m->id) && !m->concurrent, r, FINDING_CMAS_NOT_CONCURRENT);
    add_if(lte && message_is_etws(m) && m->concurrent, r, FINDING_ETWS_CONCURRENT);
}
