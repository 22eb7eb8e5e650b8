#include "daemon/api/handlers/timeline.h"

#include "daemon/api/handlers/air_view.h"
#include "sched/cell/setup.h"

#define DEFAULT_SECONDS 30
/* The reply joins a channel's blocks into spans of time. A longer gap than this starts a new span.
 * It is a FACH round, or by default an SI period. */
#define SPAN_GAP_US (170 * MS_US)

struct timeline {
    int64_t from_us;  /* the time that the reply calls 0 ms */
    json_t *channels; /* for each channel's name, its spans */
};

static const char *channel_name(const struct block *block)
{
    /* By Iub__Channel. LTE's SI channel comes last, with a name for each SIB that it carries. */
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

/* A span is a JSON list of these. */
enum { FIRST_MS, LAST_MS, BLOCK_COUNT };

static void add_to_timeline(void *user, const struct block *block, int64_t time_us)
{
    const struct timeline *timeline = user;
    const char *name = channel_name(block);
    json_int_t ms = (time_us - timeline->from_us) / MS_US;
    json_t *spans = json_object_get(timeline->channels, name);
    if (!spans)
        SET(timeline->channels, name, spans = json_array());
    json_t *last = json_array_get(spans, json_array_size(spans) - 1);
    if (last && ms <= json_integer_value(json_array_get(last, LAST_MS)) + SPAN_GAP_US / MS_US) {
        json_integer_set(json_array_get(last, LAST_MS), ms);
        json_integer_set(json_array_get(last, BLOCK_COUNT),
                         json_integer_value(json_array_get(last, BLOCK_COUNT)) + 1);
    } else {
        json_array_append_new(spans, json_pack("[IIi]", ms, ms, 1));
    }
}

static void send_timeline(struct call *call, const struct air_view *view)
{
    struct timeline timeline = {view->from_us, json_object()};
    air_view_play(view, view->excerpts, add_to_timeline, &timeline);
    call->reply = json_pack("{ss so sI so}", "name", view->excerpts->setup->name, "from",
                            describe_time(view->from_us + view->unix_offset_us), "length_ms",
                            (json_int_t)((view->until_us - view->from_us) / MS_US), "channels",
                            timeline.channels);
}

void get_timeline(struct call *call)
{
    struct air_view *view = air_view_of_cell(call, WORK_TIMELINE, DEFAULT_SECONDS);
    if (!view)
        return;
    send_timeline(call, view);
    air_view_free(view);
}
