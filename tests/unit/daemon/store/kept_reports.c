#include "tests/unit/daemon/store/kept_reports.h"

#include "sched/warning_list.h"

static uint64_t digest_text(uint64_t digest, const char *text)
{
    return text ? hash_octets(digest, text, strlen(text) + 1) : digest;
}

static uint64_t digest_kind(uint64_t digest, const struct kind_verdict *kind)
{
    const struct tally *t = &kind->tally;
    const int64_t figures[] = {kind->verdict, kind->expected[PART_PRIMARY],
                               kind->expected[PART_TEXT], t->authenticated, t->not_authenticated};
    digest = hash_octets(digest, figures, sizeof figures);
    digest = hash_octets(digest, t->got, sizeof t->got);
    return digest_text(digest_text(digest, t->kind->name), kind->why);
}

static void note_cell(struct noted_cell *noted, const struct warning *w,
                      const struct cell_record *record)
{
    struct cell_verdict judged;
    judge_cell(w, record, rig->now_us, &judged);
    const int64_t figures[] = {
        judged.verdict, record->population && record->population->is_strict,
        record->first_page_us ? record->first_page_us - record->arrival_us : -1,
        record->first_text_us ? record->first_text_us - record->arrival_us : -1};
    noted->verdict = MAX(noted->verdict, judged.verdict);
    noted->digest = hash_octets(noted->digest, figures, sizeof figures);
    for (size_t i = 0; i < judged.kind_count; i++)
        noted->digest = digest_kind(noted->digest, &judged.kinds[i]);
}

struct noted_report report_note(const struct warning *w)
{
    static const struct reception nothing;
    const struct reception *heard = w->reception ? w->reception : &nothing;
    struct noted_report noted = {.id = w->id,
                                 .serial = w->payload->message.serial,
                                 .verdict = judged(w),
                                 .cell_count = w->count};
    uint64_t digest = hash_octets(heard->dcs, heard->curve, sizeof heard->curve);
    digest = hash_octets(digest, heard->content.data, heard->content.size);
    noted.reception_digest = hash_octets(digest, heard->coordinates.data, heard->coordinates.size);
    for (size_t i = 0; i < w->count; i++)
        note_cell(&noted.cells[i % NOTED_CELLS_MAX], w, &w->records[i]);
    return noted;
}

struct warning *report_warning(const struct noted_report *noted)
{
    struct warning *w = warning_find(&rig->network, noted->id);
    assert_non_null(w);
    return w;
}

void assert_report_kept(const struct noted_report *noted)
{
    struct noted_report now = report_note(report_warning(noted));
    assert_int_equal(now.verdict, noted->verdict);
    assert_int_equal(now.cell_count, noted->cell_count);
    assert_int_equal(now.reception_digest, noted->reception_digest);
    for (size_t i = 0; i < NOTED_CELLS_MAX; i++)
        assert_int_equal(now.cells[i].digest, noted->cells[i].digest);
}
