/* What went on the air, from the air log: as a timeline, and as a capture file. */
#include "daemon/api/call.h"

#include "lib/capture/capture.h"

#define CAPTURE_CELLS_MAX 16
#define CAPTURE_MAX_OCTETS ((size_t)32 << 20)
#define SECONDS_MAX 3600
#define SPAN_GAP_US (170 * MS_US) /* a FACH round, or an SI period by default */

struct view {
    int64_t from_us, until_us, unix_offset_us;
    uint32_t seconds, warning_id;
    struct air_excerpt excerpts[CAPTURE_CELLS_MAX];
    size_t count, filled;
    struct history_entry *entries[HISTORY_ENTRIES_MAX];
    size_t record_count;
};

static void view_warning(struct view *v, const struct warning *w)
{
    v->warning_id = (uint32_t)w->id;
    v->from_us = w->arrival_us;
    if (w->ended_us && !w->active) /* the cell goes on to withdraw its system information */
        v->until_us = MIN(v->until_us, w->ended_us + SECOND_US);
}

static void choose_cell(struct call *call)
{
    struct view *v = call->state;
    const struct cell *cell = call_cell(call, call->parameter);
    const struct warning *w =
        v->warning_id ? warning_find(&call->daemon->network, v->warning_id) : NULL;
    if (cell)
        v->excerpts[v->count++] = air_excerpt_of(cell);
    v->from_us = v->until_us - v->seconds * SECOND_US;
    if (w) {
        view_warning(v, w);
        v->until_us = MIN(v->until_us, v->from_us + v->seconds * SECOND_US);
    } else if (v->warning_id) {
        call_fail(call, MHD_HTTP_NOT_FOUND, "there is no warning \"%u\"", v->warning_id);
    }
}

static void choose_warning(struct call *call)
{
    struct view *v = call->state;
    const struct warning *w = call->warning;
    const char *name = call_query(call, "cell");
    const struct cell *only = name ? call_cell(call, name) : NULL;
    view_warning(v, w);
    if (only)
        v->excerpts[v->count++] = air_excerpt_of(only);
    size_t by_rat[2] = {0};
    for (const struct cell_record *t = w->records; !name && t < w->records + w->count; t++)
        if (t->cell->node && t->state != RECORD_REFUSED &&
            by_rat[t->cell->config.rat]++ < CAPTURE_CELLS_MAX / 2)
            v->excerpts[v->count++] = air_excerpt_of(t->cell);
}

static void choose_records(struct call *call)
{
    struct view *v = call->state;
    const struct history *history = &call->daemon->history;
    for (uint64_t n = history->first_number; n < history->next_number; n++) {
        struct history_entry *entry = history_get(history, n);
        const struct exchange *x = &entry->exchange;
        if (x->interface != INTERFACE_REST &&
            (v->warning_id ? x->warning_id == v->warning_id : x->arrival_us >= v->from_us))
            v->entries[v->record_count++] = history_entry_ref(entry);
    }
}

static void fill_some(struct call *call)
{
    struct view *v = call->state;
    v->filled += air_excerpt_fill(&v->excerpts[v->filled], &call->daemon->air_log);
}

/* Cells of one node have the same notes, so only the first of them copies any. */
static const struct air_excerpt *first_of_node(const struct view *v, const struct air_excerpt *e)
{
    const struct air_excerpt *first = v->excerpts;
    while (first->node_key != e->node_key)
        first++;
    return first;
}

static bool fill_all(struct call *call)
{
    struct view *v = call->state;
    while (v->filled < v->count) {
        const struct air_excerpt *e = &v->excerpts[v->filled];
        if (first_of_node(v, e) != e)
            v->filled++;
        else if (!call_run(call, fill_some))
            return false;
    }
    return true;
}

static void with_view(struct call *call, enum work work, uint32_t seconds, handler *choose,
                      handler *reply)
{
    struct view *v = call->state = NEW(struct view);
    v->until_us = monotonic_us();
    v->unix_offset_us = unix_offset_us();
    v->seconds = seconds;
    if (call_number(call, "seconds", SECONDS_MAX, &v->seconds) &&
        call_number(call, "warning", UINT32_MAX, &v->warning_id) && call_run(call, choose) &&
        call_take_turn(call, work) && fill_all(call))
        reply(call);
    while (v->count > 0)
        air_excerpt_free(&v->excerpts[--v->count]);
    while (v->record_count > 0)
        history_entry_unref(v->entries[--v->record_count]);
    free(v);
}

struct timeline {
    int64_t from_us;
    json_t *channels;
};

static const char *channel_name(const struct block *block)
{
    static const char *const names[] = {"",
                                        "MIB",
                                        "SIB5",
                                        "PICH",
                                        "PCH",
                                        "BCCH on FACH",
                                        "CTCH",
                                        "DCCH on DCH",
                                        "PICH for HS-DSCH",
                                        "PCCH on HS-DSCH",
                                        "BCCH on HS-DSCH",
                                        "CCCH on HS-DSCH",
                                        "DCCH on HS-DSCH",
                                        "SIB1",
                                        "Paging",
                                        "SIB10",
                                        "SIB11",
                                        "SIB12"};
    struct lte_si si = {0};
    struct per p = per_reader(block->data, PER_UNALIGNED);
    if (block->channel == IUB__CHANNEL__LTE_SI)
        lte_si(&p, &si);
    bool ccch = block->channel == IUB__CHANNEL__FACH && block->data.data[0] == TCTF_CCCH;
    return ccch ? "CCCH on FACH" : names[(unsigned)block->channel + si.sib];
}

/* A span is [first ms, last ms, blocks]. */
static void add_to_timeline(void *user, const struct block *block, int64_t time_us)
{
    const struct timeline *t = user;
    const char *name = channel_name(block);
    json_int_t ms = (time_us - t->from_us) / MS_US;
    json_t *spans = json_object_get(t->channels, name);
    if (!spans)
        SET(t->channels, name, spans = json_array());
    json_t *last = json_array_get(spans, json_array_size(spans) - 1);
    if (last && ms <= json_integer_value(json_array_get(last, 1)) + SPAN_GAP_US / MS_US) {
        json_integer_set(json_array_get(last, 1), ms);
        json_integer_set(json_array_get(last, 2), json_integer_value(json_array_get(last, 2)) + 1);
    } else {
        json_array_append_new(spans, json_pack("[IIi]", ms, ms, 1));
    }
}

static void send_timeline(struct call *call)
{
    const struct view *v = call->state;
    struct timeline t = {v->from_us, json_object()};
    air_excerpt_play(v->excerpts, v->from_us, v->until_us, add_to_timeline, &t);
    call->reply =
        json_pack("{ss so sI so}", "name", v->excerpts->name, "from",
                  describe_time(v->from_us + v->unix_offset_us), "length_ms",
                  (json_int_t)((v->until_us - v->from_us) / MS_US), "channels", t.channels);
}

void get_timeline(struct call *call)
{
    with_view(call, WORK_TIMELINE, 30, choose_cell, send_timeline);
}

struct recording {
    struct pcapng file;
    struct capture *capture;
    size_t most_octets;
    int64_t unix_offset_us;
};

static void add_to_capture(void *user, const struct block *block, int64_t time_us)
{
    struct recording *r = user;
    if (r->file.size < r->most_octets)
        capture_block(r->capture, block, time_us + r->unix_offset_us);
}

static void add_exchange(struct pcapng *file, const struct exchange *x, int64_t unix_us)
{
    const struct ap_protocol *protocol = ap_protocol_named(interface_names[x->interface]);
    const char *dissector = x->interface == INTERFACE_SBCAP ? NULL : protocol->name;
    file->comment = x->peer;
    if (x->request.size)
        pcapng_pdu(file, unix_us, dissector, protocol->ppid, x->request);
    for (size_t i = 0; i < x->answer_count; i++)
        pcapng_pdu(file, unix_us, dissector, protocol->ppid, x->answers[i]);
}

static void send_capture(struct call *call)
{
    const struct view *v = call->state;
    struct recording r = {.unix_offset_us = v->unix_offset_us};
    if (!call_run(call, choose_records))
        return;
    pcapng_start(&r.file);
    for (size_t i = 0; i < v->record_count; i++) {
        const struct exchange *x = &v->entries[i]->exchange;
        add_exchange(&r.file, x, x->arrival_us + v->unix_offset_us);
    }
    for (const struct air_excerpt *e = v->excerpts; e < v->excerpts + v->count; e++) {
        r.file.comment = e->name;
        r.capture = capture_new(&r.file, e->np, e->tdd);
        r.most_octets = r.file.size + CAPTURE_MAX_OCTETS / v->count;
        struct air_excerpt with_notes = *e;
        with_notes.notes = first_of_node(v, e)->notes;
        air_excerpt_play(&with_notes, v->from_us, v->until_us, add_to_capture, &r);
        capture_flush(r.capture);
        capture_free(r.capture);
    }
    pcapng_sort(&r.file);
    call_send(call, "application/x-pcapng", r.file.data, r.file.size);
    MHD_add_response_header(call->response, "Content-Disposition",
                            "attachment; filename=\"pwsd.pcapng\"");
}

void get_cell_capture(struct call *call)
{
    with_view(call, WORK_CAPTURE, 300, choose_cell, send_capture);
}

void get_warning_capture(struct call *call)
{
    with_view(call, WORK_CAPTURE, 0, choose_warning, send_capture);
}
