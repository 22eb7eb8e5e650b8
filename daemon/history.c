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

static void entry_free(struct history_entry *entry)
{
    free(entry->exchange.answers);
    findings_free(&entry->exchange.findings);
    free((void *)entry->packed_pdus.data);
    free(entry);
}

/* Takes over `packed_pdus`. NULL if they are broken. */
static struct history_entry *entry_around(const struct exchange *exchange,
                                          struct octets packed_pdus)
{
    struct history_entry *entry = NEW(struct history_entry);
    *entry =
        (struct history_entry){.references = 1, .exchange = *exchange, .packed_pdus = packed_pdus};
    struct exchange *x = &entry->exchange;
    struct per p = per_reader(packed_pdus, PER_ALIGNED);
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
    entry_free(entry);
    return NULL;
}

struct history_entry *history_entry_new(const struct exchange *x)
{
    size_t size = 4 + x->request.size;
    for (size_t i = 0; i < x->answer_count; i++)
        size += 4 + x->answers[i].size;
    struct per p = per_writer(must(malloc(size)), size, PER_ALIGNED);
    pack(&p, x->request);
    for (size_t i = 0; i < x->answer_count; i++)
        pack(&p, x->answers[i]);
    return must(entry_around(x, (struct octets){p.out, size}));
}

struct history_entry *history_entry_unpack(const struct exchange *exchange,
                                           struct octets packed_pdus)
{
    return entry_around(exchange, octets_copy(packed_pdus));
}

struct history_entry *history_entry_ref(struct history_entry *entry)
{
    entry->references++;
    return entry;
}

void history_entry_unref(struct history_entry *entry)
{
    if (--entry->references == 0)
        entry_free(entry);
}

static void drop_oldest(struct history *history)
{
    struct history_entry *oldest = history->ring[history->first_number++ % HISTORY_ENTRIES_MAX];
    history->pdu_octets -= oldest->packed_pdus.size;
    history_entry_unref(oldest);
}

static bool has_room_for(const struct history *history, const struct history_entry *entry)
{
    return history->next_number - history->first_number < HISTORY_ENTRIES_MAX &&
           history->pdu_octets + entry->packed_pdus.size <= HISTORY_MAX_OCTETS;
}

void history_add(struct history *history, struct history_entry *entry)
{
    if (!entry->number)
        entry->number = MAX(history->next_number, 1);
    /* This is the first entry, or the store had a gap before it. */
    if (entry->number != history->next_number) {
        history_free(history);
        history->first_number = history->next_number = entry->number;
    }
    while (history->first_number < history->next_number && !has_room_for(history, entry))
        drop_oldest(history);
    history->ring[history->next_number++ % HISTORY_ENTRIES_MAX] = entry;
    history->pdu_octets += entry->packed_pdus.size;
}

uint64_t history_last_number(const struct history *history)
{
    return history->next_number ? history->next_number - 1 : 0;
}

struct history_entry *history_get(const struct history *history, uint64_t number)
{
    bool kept = number >= history->first_number && number < history->next_number;
    return kept ? history->ring[number % HISTORY_ENTRIES_MAX] : NULL;
}

static struct history_entry *replace(struct history *history, struct history_entry *old,
                                     struct history_entry *entry)
{
    entry->number = old->number;
    history->pdu_octets -= old->packed_pdus.size - entry->packed_pdus.size;
    history_entry_unref(old);
    return history->ring[entry->number % HISTORY_ENTRIES_MAX] = entry;
}

struct history_entry *history_amend(struct history *history, uint64_t number,
                                    const struct findings *findings)
{
    struct history_entry *old = history_get(history, number);
    if (!old)
        return NULL;
    struct history_entry *entry = must(history_entry_unpack(&old->exchange, old->packed_pdus));
    findings_merge(&entry->exchange.findings, findings);
    return replace(history, old, entry);
}

struct history_entry *history_cut_answers(struct history *history, uint64_t number, size_t count,
                                          const char *remark)
{
    struct history_entry *old = history_get(history, number);
    if (!old)
        return NULL;
    struct exchange cut = old->exchange;
    cut.answer_count = MIN(count, cut.answer_count);
    exchange_summarise(&cut, "%s", remark);
    return replace(history, old, history_entry_new(&cut));
}

void history_free(struct history *history)
{
    while (history->first_number < history->next_number)
        drop_oldest(history);
}
