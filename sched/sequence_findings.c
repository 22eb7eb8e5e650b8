#include "sched/sequence_findings.h"

static void add_if(bool found, struct request *r, enum finding_code code)
{
    if (found)
        findings_add(&r->findings, code, "%s", finding_kinds[code].meaning);
}

void check_outcome(struct request *r)
{
    const struct message *m = &r->message;
    for (const struct warning *w = r->network->warnings; w; w = w->next) {
        const struct message *old = &w->payload->message;
        if (w == r->warning || old->id != m->id || old->serial != m->serial)
            continue;
        bool both_text = old->has_text && m->has_text;
        add_if(both_text && w->payload->digest != r->warning->payload->digest, r,
               FINDING_CHANGED_TEXT);
        add_if((!w->active || w == r->previous) &&
                   (both_text || (old->has_primary && m->has_primary)),
               r, FINDING_SERIAL_REUSED);
    }
    add_if(r->verdicts[VERDICT_NO_CAPACITY], r, FINDING_PERIOD_NOT_MET);
    add_if(r->verdicts[VERDICT_TOO_LONG], r, FINDING_TOO_LONG);
}
