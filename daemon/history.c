#include "daemon/history.h"

static void pack(struct per *p, struct octets pdu)
{
    per_bits(p, (uint32_t)pdu.size, 32);
    per_view(p, pdu);
}

static struct octets unpack(struct per *p)
{
    return per_view(p, (struct octets){NULL, per_bits(p, 0, 32)});
}

static void record_free(struct history_entry *entry)
{
    free(entry->exchange.answers);
    findings_free(&entry->exchange.findings);
    free((void *)entry->packed.data);
    free(entry);
}

static struct history_entry *adopt(const struct exchange *exchange, struct octets packed)
{
    struct history_entry *entry = NEW(struct history_entry);
    *entry = (struct history_entry){.references = 1, .exchange = *exchange, .packed = packed};
    struct exchange *x = &entry->exchange;
    struct per p = per_reader(packed, PER_ALIGNED);
    x->findings = (struct findings){0};
    findings_merge(&x->findings, &exchange->findings);
    x->request = unpack(&p);
    x->answers = NULL;
    for (x->answer_count = 0; p.at_bits < p.size_bits && !p.failed; x->answer_count++) {
        x->answers = grow(x->answers, &x->answer_capacity, x->answer_count + 1, sizeof *x->answers);
        x->answers[x->answer_count] = unpack(&p);
    }
    if (!p.failed)
        return entry;
    record_free(entry);
    return NULL;
}

struct history_entry *record_new(const struct exchange *x)
{
    size_t size = 4 + x->request.size;
    for (size_t i = 0; i < x->answer_count; i++)
        size += 4 + x->answers[i].size;
    struct per p = per_writer(must(malloc(size)), size, PER_ALIGNED);
    pack(&p, x->request);
    for (size_t i = 0; i < x->answer_count; i++)
        pack(&p, x->answers[i]);
    return must(adopt(x, (struct octets){p.out, size}));
}

struct history_entry *record_unpack(const struct exchange *exchange, struct octets packed)
{
    return adopt(exchange, octets_copy(packed));
}

struct history_entry *record_ref(struct history_entry *entry)
{
    entry->references++;
    return entry;
}

void record_unref(struct history_entry *entry)
{
    if (--entry->references == 0)
        record_free(entry);
}

static void drop_oldest(struct history *history)
{
    struct history_entry *oldest = history->ring[history->first++ % HISTORY_RECORDS];
    history->octets -= oldest->packed.size;
    record_unref(oldest);
}

void history_add(struct history *history, struct history_entry *entry)
{
    if (!entry->number)
        entry->number = MAX(history->next, 1);
    if (entry->number != history->next) { /* the first, or after a gap in the store */
        history_free(history);
        history->first = history->next = entry->number;
    }
    while (history->first < history->next &&
           (history->next - history->first == HISTORY_RECORDS ||
            history->octets + entry->packed.size > HISTORY_OCTETS))
        drop_oldest(history);
    history->ring[history->next++ % HISTORY_RECORDS] = entry;
    history->octets += entry->packed.size;
}

struct history_entry *history_get(const struct history *history, uint64_t number)
{
    bool kept = number >= history->first && number < history->next;
    return kept ? history->ring[number % HISTORY_RECORDS] : NULL;
}

struct history_entry *history_amend(struct history *history, uint64_t number,
                                    const struct findings *findings)
{
    struct history_entry *old = history_get(history, number);
    if (!old)
        return NULL;
    struct history_entry *entry = must(record_unpack(&old->exchange, old->packed));
    entry->number = number;
    findings_merge(&entry->exchange.findings, findings);
    record_unref(old);
    return history->ring[number % HISTORY_RECORDS] = entry;
}

void history_free(struct history *history)
{
    while (history->first < history->next)
        drop_oldest(history);
}
