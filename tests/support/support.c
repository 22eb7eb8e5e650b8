#include "tests/support/support.h"

#include <time.h>

#include "sched/delivery/delivery.h"

#include "base/parse.h"
#include "iub/session.h"

struct rig *rig;

int run_chosen_tests(const char *group, const struct CMUnitTest *tests, size_t count)
{
    if (getenv("PWS_LIST")) {
        for (size_t i = 0; i < count; i++)
            puts(tests[i].name);
        return 0;
    }
    cmocka_set_test_filter(getenv("PWS_TEST"));
    return _cmocka_run_group_tests(group, tests, count, NULL, NULL);
}

int end_rig(void **state)
{
    if (rig)
        rig_free(rig);
    rig = NULL;
    return 0;
}

void start_rig(const char *settings, const char *cells)
{
    end_rig(NULL);
    rig = rig_new(settings, cells, NULL);
    assert_non_null(rig);
}

json_t *vectors(const char *file)
{
    static json_t *loaded;
    char path[64];
    loaded = loaded ? loaded : json_object();
    snprintf(path, sizeof path, "tests/vectors/%s.json", file);
    if (!json_object_get(loaded, file))
        assert_int_equal(json_object_set_new(loaded, file, json_load_file(path, 0, NULL)), 0);
    return json_object_get(loaded, file);
}

json_t *vector(const char *name)
{
    const char *const files[] = {"utran", "lte", "osmo-cbc"};
    json_t *one;
    size_t index;
    for (size_t i = 0; i < COUNT(files); i++)
        json_array_foreach (vectors(files[i]), index, one)
            if (strcmp(json_string_value(json_object_get(one, "name")), name) == 0)
                return one;
    fail_msg("no vector %s", name);
    return NULL;
}

struct octets from_hex(const char *hex)
{
    static uint8_t buffers[8][2048];
    static unsigned turn;
    uint8_t *buffer = buffers[turn++ % COUNT(buffers)];
    long size = hex_parse(hex, buffer, sizeof *buffers);
    assert_true(size >= 0);
    return (struct octets){buffer, size};
}

struct octets vector_octets(const char *name)
{
    return from_hex(json_string_value(json_object_get(vector(name), "hex")));
}

void assert_octets_equal_at(struct octets a, struct octets b, const char *file, int line)
{
    _assert_memory_equal(a.data, b.data, MIN(a.size, b.size), file, line);
    _assert_int_equal(a.size, b.size, file, line);
}

struct message primary(uint16_t id, uint16_t serial)
{
    return (struct message){
        .id = id, .serial = serial, .has_primary = true, .warning_type = 0x0580};
}

struct message with_text(struct message m, unsigned pages, uint32_t period_s, uint32_t broadcasts)
{
    static struct cbs_data texts[CBS_PAGES_MAX + 1];
    char letters[CBS_PAGES_MAX * 93 + 1] = "";
    for (unsigned i = 0; i < pages * 93; i++)
        letters[i] = (char)('a' + i % 26);
    assert_null(cbs_encode(letters, &texts[pages]));
    m.has_text = true;
    m.concurrent = !message_is_etws(&m);
    m.dcs = texts[pages].dcs;
    m.content = (struct octets){texts[pages].data, texts[pages].size};
    m.period_s = period_s;
    m.broadcasts = broadcasts;
    return m;
}

struct message text(uint16_t id, uint16_t serial, unsigned pages, uint32_t period_s,
                    uint32_t broadcasts)
{
    return with_text((struct message){.id = id, .serial = serial}, pages, period_s, broadcasts);
}

struct outcome write_all(struct message message)
{
    return rig_request(rig, OPERATION_WRITE, message, NULL, -1);
}

struct outcome kill_all(struct message message)
{
    return rig_request(rig, OPERATION_KILL, message, NULL, -1);
}

void run_to_sfn(const char *node, frame_t sfn, frame_t modulus)
{
    frame_t open = session_open_frame(rig_wire(rig, node)->session);
    rig_run(rig, (sfn + modulus - open % modulus) % modulus * 10);
}

static bool matches(const struct aired *a, struct query q)
{
    return (!q.cell || strcmp(q.cell, a->cell->config.name) == 0) &&
           (!q.channel || q.channel == a->channel) && (!q.id || q.id == a->message_id) &&
           (!q.serial || q.serial == a->serial) && a->time_us >= q.from_us;
}

size_t count_in(const struct aired_list *list, struct query query)
{
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++)
        count += matches(&list->items[i], query);
    return count;
}

const struct aired *nth_in(const struct aired_list *list, struct query query, long n)
{
    n += n < 0 ? (long)count_in(list, query) : 0;
    for (size_t i = 0; i < list->count; i++)
        if (matches(&list->items[i], query) && n-- == 0)
            return &list->items[i];
    fail_msg("no such block or text went on the air");
    abort();
}

static int compare_events(const void *left, const void *right)
{
    const struct phone_event *a = left, *b = right;
    return a->kind != b->kind ? COMPARE(a->kind, b->kind) : (int)a->phone - (int)b->phone;
}

struct heard_by phones(const char *kind, Iub__Report__Event event, struct message m)
{
    struct heard_by heard = {0};
    struct phone_event *found = new_zeroed(rig->event_count, sizeof *found);
    for (size_t i = 0; i < rig->event_count; i++) {
        const struct phone_event *e = &rig->events[i];
        if (e->event == event && e->message_id == m.id && e->serial == m.serial &&
            (!kind || strcmp(kind, e->kind) == 0)) {
            found[heard.count++] = *e;
            heard.last_us = MAX(heard.last_us, e->time_us);
        }
    }
    qsort(found, heard.count, sizeof *found, compare_events);
    for (size_t i = 1; i < heard.count; i++)
        assert_int_not_equal(compare_events(&found[i - 1], &found[i]), 0);
    free(found);
    return heard;
}

static size_t tally_up(const struct warning *w, enum part part, size_t *got)
{
    size_t missed = 0;
    for (const struct cell_record *t = w->records; t < w->records + w->count; t++) {
        struct tally tallies[CELL_KINDS_MAX];
        for (size_t i = delivery_tallies(t, tallies); i-- > 0;) {
            uint32_t expected = delivery_expected(w, t, tallies[i].kind, part);
            missed += expected - MIN(expected, tallies[i].got[part].count);
            *got += tallies[i].got[part].count;
        }
    }
    return missed;
}

size_t missed_by(const struct warning *warning, int part)
{
    return tally_up(warning, part, &(size_t){0});
}

const char *why_missed(const struct warning *w, const char *kind)
{
    for (const struct cell_record *t = w->records; t < w->records + w->count; t++) {
        struct cell_verdict cell;
        judge_cell(w, t, rig->now_us, &cell);
        for (const struct kind_verdict *k = cell.kinds; k < cell.kinds + cell.kind_count; k++)
            if (k->why && (!kind || strcmp(kind, k->tally.kind->name) == 0))
                return k->why;
    }
    return "";
}

void assert_delivered(const struct warning *warning)
{
    const struct message *m = &warning->payload->message;
    for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++) {
        size_t got = 0;
        if (!(part == PART_TEXT ? m->has_text : m->has_primary))
            continue;
        assert_int_equal(tally_up(warning, part, &got), 0);
        assert_true(got > 0);
        assert_int_equal(phones(NULL, part == PART_TEXT ? GOT_TEXT : ALERTED, *m).count, got);
    }
}

uint32_t random_below(uint64_t *seed, uint32_t bound)
{
    uint64_t z = *seed += UINT64_C(0x9e3779b97f4a7c15);
    return (uint32_t)(hash_octets(HASH_START, &z, sizeof z) >> 24) % bound;
}
