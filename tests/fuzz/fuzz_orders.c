/* One warning whose copies, reloads and returning nodes come in two different orders. Its verdict
 * must be the same for both, in every cell. With PWS_STORY set, it says what an input means. */
#include "tests/fuzz/support.h"

#define NODES 3
#define COPIES ((size_t)2 * NODES) /* as through two MMEs, or sent twice */

static const char *const nodes[NODES] = {"a", "b", "c"};
static const char *const cells_of[NODES] = {"a1 a2", "b1", "c1"};

struct plot {
    enum interface interface;
    bool forgets;
    struct message message;
    int64_t gap_ms;
    struct {
        bool addressed, twice;
        enum { UP, DOWN, RETURNS, RELOADED, WITHOUT_MME, FATES } fate;
    } nodes[NODES];
};

struct ending {
    size_t warnings;
    enum verdict whole;
    int cells[NODES + 1]; /* the judgement plus one; 0 if the report lacks the cell */
};

static void shuffle(size_t *order, size_t count, struct octets *input)
{
    for (size_t i = 0; i < count; i++) {
        size_t other = draw(input, i + 1);
        order[i] = other < i ? order[other] : i;
        order[other] = i;
    }
}

/* An MME sends each eNB the whole area. A CBC may write to each part by itself. */
static void send_copy(struct rig *rig, const struct plot *plot, size_t node, bool is_reload)
{
    char whole[64] = "", *end = whole;
    for (size_t i = 0; i < NODES; i++)
        if (plot->nodes[i].addressed)
            end += sprintf(end, "%s%s", end > whole ? " " : "", cells_of[i]);
    bool s1ap = plot->interface == INTERFACE_S1AP;
    TELL(rig, "%s for %s", is_reload ? "reload" : "copy", nodes[node]);
    rig_ask(rig, (struct asking){plot->interface, plot->message,
                                 s1ap && !is_reload ? whole : cells_of[node],
                                 s1ap || is_reload ? nodes[node] : NULL});
    rig_run(rig, plot->gap_ms);
}

static struct rig *set_scene(const struct plot *plot)
{
    char settings[256];
    snprintf(settings, sizeof settings, "after_restart = %s\n" FUZZ_PROFILES,
             plot->forgets ? "forget" : "resume");
    struct rig *rig =
        must(rig_new(settings,
                     plot->interface == INTERFACE_SABP
                         ? "a1,umts,a,001-01,1,1,,,,\na2,umts,a,001-01,1,2,,,,\n"
                           "b1,umts,b,001-01,1,3,,,,\nc1,umts,c,001-01,1,4,,,,\n"
                         : "a1,lte,a,001-01,,,1,0x101,,\na2,lte,a,001-01,,,1,0x102,,\n"
                           "b1,lte,b,001-01,,,1,0x201,,\nc1,lte,c,001-01,,,1,0x301,,\n",
                     NULL));
    rig->step_us = 100 * MS_US;
    rig->forgetful = true;
    for (size_t i = 0; i < NODES; i++) {
        TELL(rig, "%s: addressed %d, fate %d", nodes[i], plot->nodes[i].addressed,
             plot->nodes[i].fate);
        if (plot->nodes[i].fate == WITHOUT_MME)
            network_node(&rig->network, nodes[i])->without_mme = true;
        else if (plot->nodes[i].fate != UP)
            wire_cut(rig_wire(rig, nodes[i]));
    }
    return rig;
}

static struct ending judge(const struct rig *rig)
{
    struct ending ending = {0};
    for (struct warning *w = rig->network.warnings; w; w = w->next) {
        ending.warnings++;
        ending.whole = rig_judge(rig, w);
        for (size_t i = 0; i < rig->network.cell_count; i++) {
            const struct cell_record *t = warning_record(w, rig->network.cells[i]);
            struct cell_verdict judged;
            if (t)
                judge_cell(w, t, rig->now_us, &judged);
            ending.cells[i] = t ? (int)judged.verdict + 1 : 0;
        }
    }
    TELL(rig, "%zu warnings, %s", ending.warnings, verdict_names[ending.whole]);
    return ending;
}

static struct ending play(const struct plot *plot, struct octets *input)
{
    struct rig *rig = set_scene(plot);
    size_t order[COPIES];
    shuffle(order, COPIES, input);
    for (size_t i = 0; i < COPIES; i++) {
        size_t node = order[i] % NODES;
        if (plot->nodes[node].addressed && plot->nodes[node].fate != WITHOUT_MME &&
            (order[i] < NODES || plot->nodes[node].twice))
            send_copy(rig, plot, node, false);
    }
    shuffle(order, NODES, input);
    for (size_t i = 0; i < NODES; i++) {
        size_t node = order[i];
        if (plot->nodes[node].fate != RETURNS && plot->nodes[node].fate != RELOADED)
            continue;
        wire_connect(rig_wire(rig, nodes[node]));
        rig_run(rig, 200);
        if (plot->nodes[node].fate == RELOADED && plot->nodes[node].addressed)
            send_copy(rig, plot, node, true);
    }
    rig_run(rig, 8000);
    struct ending ending = judge(rig);
    rig_free(rig);
    return ending;
}

FUZZ(input)
{
    struct plot plot = {.interface = draw(&input, INTERFACE_REST)};
    plot.forgets = draw(&input, 2);
    unsigned halves = 1 + draw(&input, 3);
    plot.message = (struct message){.id = halves & 1 ? 4352 : 4371,
                                    .serial = 16,
                                    .has_primary = halves & 1,
                                    .concurrent = !(halves & 1)};
    if (halves & 2)
        give_text(&plot.message, 1 + draw(&input, 3), 2, 1 + draw(&input, 9));
    plot.gap_ms = draw(&input, 64);
    bool all_served = true, any_served = false;
    for (size_t i = 0; i < NODES; i++) {
        plot.nodes[i].addressed = draw(&input, 4);
        plot.nodes[i].twice = draw(&input, 2);
        plot.nodes[i].fate = draw(&input, plot.interface == INTERFACE_S1AP ? FATES : WITHOUT_MME);
        bool served = plot.nodes[i].fate == UP || plot.nodes[i].fate == RELOADED;
        all_served &= served || !plot.nodes[i].addressed;
        any_served |= served && plot.nodes[i].addressed;
    }
    struct ending first = play(&plot, &input), second = play(&plot, &input);
    REQUIRE(first.warnings == any_served && second.warnings == any_served);
    REQUIRE(first.whole == second.whole && !memcmp(first.cells, second.cells, sizeof first.cells));
    REQUIRE(!any_served || first.whole == (all_served ? VERDICT_PASS : VERDICT_MISSED));
}
