/* Seeded sweeps over cell profiles and request sequences. PWS_SEEDS=N tries more. The rig checks
 * every block against its channel's capacity throughout. */
#include "tests/support/support.h"

#include "sched/delivery/delivery.h"

#define PICK(seed, ...)                                                                            \
    ((const char *[]){__VA_ARGS__}[random_below(seed, COUNT(((const char *[]){__VA_ARGS__})))])

static char settings[2048];
static uint64_t first_seed;

static uint64_t seeds(uint64_t usual)
{
    const char *wanted = getenv("PWS_SEEDS");
    return wanted ? strtoul(wanted, NULL, 10) : usual;
}

static void umts_profile(FILE *out, uint64_t *s)
{
    unsigned n = 1 + random_below(s, random_below(s, 4) ? 4 : 24);
    fprintf(out, "ctch_n = %u\nctch_k = %u\n", n, random_below(s, n));
    fprintf(out, "paging_cycle_ms = %s\n", PICK(s, "640", "1280", "1280", "2560", "5120"));
    fprintf(out, "utran_cycle_ms = %s\n", PICK(s, "0", "80", "320", "2560"));
    fprintf(out, "np = %s\n", PICK(s, "18", "36", "72", "144"));
    fprintf(out, "procedure = %s\n", PICK(s, "rel8", "rel8", "current"));
    fprintf(out, "sccpch = %s\n",
            PICK(s, "pch+fach+ctch", "pch+fach, fach+ctch", "pch+fach, pch+fach+ctch, fach",
                 "pch+fach, ctch", "pch, fach+ctch, fach"));
    fprintf(out, "sccpch_bits = %s\n", PICK(s, "408", "576", "744"));
    fprintf(out, "fach_measurement_k = %u\n", random_below(s, 7));
    fprintf(out, "ctch = %s\n", PICK(s, "always", "always", "on_demand"));
    fprintf(out, "ctch_schedule = %s\n", PICK(s, "no", "yes"));
    if (random_below(s, 2)) {
        fprintf(out, "hs_common = yes\ncommon_h_rntis = %u\n", 1 + random_below(s, 4));
        fprintf(out, "hs_paging = %s\n", PICK(s, "no", "yes"));
        fprintf(out, "hs_drx_cycle = %s\n", PICK(s, "0", "4", "8", "32"));
        fprintf(out, "hs_drx_burst = %s\n", PICK(s, "1", "2", "4", "16"));
        fprintf(out, "dcch_to_h_rnti = %s\n", PICK(s, "no", "yes"));
    }
    for (enum phone_state kind = 0; kind < PHONE_CONNECTED; kind++)
        fprintf(out, "[phones secure_%s]\nstate = %s\nsecurity = yes\n", phone_state_names[kind],
                phone_state_names[kind]);
}

static void lte_profile(FILE *out, uint64_t *s)
{
    fprintf(out, "paging_cycle_ms = %s\n", PICK(s, "320", "640", "1280", "2560"));
    fprintf(out, "nb = %s\n", PICK(s, "4T", "2T", "T", "T/2", "T/4", "T/8", "T/16", "T/32"));
    fprintf(out, "duplex = %s\n", PICK(s, "fdd", "tdd"));
    fprintf(out, "tdd_config = %u\n", random_below(s, 7));
    fprintf(out, "si_window_ms = %s\n", PICK(s, "1", "2", "5", "10", "15", "20", "40"));
    fprintf(out, "si_max_octets = %u\n", 58 + random_below(s, 220));
    for (int sib = 10; sib <= 12; sib++)
        fprintf(out, "sib%d_period_ms = %s\n", sib, PICK(s, "80", "160", "320", "640", "1280"));
}

/* Draws profiles until one is legal. */
static void start_random_rig(enum rat rat, uint64_t *s)
{
    first_seed = *s;
    for (end_rig(NULL); !rig;) {
        FILE *out = fmemopen(settings, sizeof settings, "w");
        fprintf(out, VALID_SIGNATURE PROFILE "paging_cycles = %u\n", 1 + random_below(s, 4));
        (rat == RAT_UMTS ? umts_profile : lte_profile)(out, s);
        fclose(out);
        rig = rig_new(settings, rat == RAT_UMTS ? UMTS_CELL : LTE_CELL, NULL);
    }
    rig->step_us = 50 * MS_US;
    rig_run(rig, random_below(s, 41000));
}

static int say_which(void **state)
{
    if (rig) /* a test that passes ends its rig */
        fprintf(stderr, "seed %ju:\n%s", (uintmax_t)first_seed, settings);
    return end_rig(state);
}

/* Phones that lack the text, other than by the paging occasions that --check warns of. */
static size_t missed_text(const struct warning *w)
{
    const struct cell_record *t = w->records;
    const struct profile *p = t->cell->profile;
    const char *warnings[PROFILE_ADVICE_MAX];
    bool conflicts = t->cell->config.rat == RAT_UMTS && paging_conflict_frames(p);
    assert_true(!conflicts || rat_ops[RAT_UMTS]->advise(p, warnings));
    size_t missed = 0;
    struct tally tallies[CELL_KINDS_MAX];
    for (size_t i = delivery_tallies(t, tallies); i-- > 0;) {
        const struct tally *tally = &tallies[i];
        uint32_t expected = delivery_expected(w, t, tally->kind, PART_TEXT);
        if (!conflicts || tally->silent_because[PART_TEXT] != IUB__REPORT__EVENT__PAGING_OCCASION)
            missed += expected - MIN(expected, tally->got[PART_TEXT].count);
    }
    return missed;
}

static void sweep_profiles(enum rat rat)
{
    for (uint64_t i = 0, s; s = i, i < seeds(150); i++) {
        start_random_rig(rat, &s);
        const struct profile *p = rig->network.cells[0]->profile;
        const char *warnings[PROFILE_ADVICE_MAX];
        bool warned = rat_ops[rat]->advise(p, warnings),
             stranded = rat == RAT_UMTS && p->radio.umts.procedure == PROCEDURE_REL8 &&
                        p->radio.umts.sccpch.pch & ~p->radio.umts.sccpch.fach;
        struct message m =
            with_security(with_text(primary(4354, 0x7010), 1 + random_below(&s, 15), 0, 1));
        int64_t written_us = rig->now_us;
        const struct warning *w = write_all(m).warning;
        assert_non_null(w);
        rig_run(rig, 70000);
        assert_int_equal(warning_state(w), RECORD_COMPLETED);
        assert_int_equal(rig->texts.count, 1);
        assert_int_equal(rig->simulator.counters.untrue_schedules, 0);
        if (stranded) { /* what --check warns of is real */
            assert_true(warned && missed_by(w, PART_PRIMARY) > 0);
            continue;
        }
        assert_int_equal(missed_by(w, PART_PRIMARY) + missed_text(w), 0);
        assert_true(phones(NULL, ALERTED, m).count > 0);
        assert_int_equal(rig->simulator.counters.t325_expiries, 0);
        int64_t worst_ms = (phones(NULL, ALERTED, m).last_us - written_us) / MS_US;
        assert_true(worst_ms <=
                    rat_ops[rat]->primary_frames(p) * 10 + 25); /* the dry run's prediction */
        assert_true(worst_ms <= PRIMARY_LIMIT_MS || warned);
    }
    end_rig(NULL);
}

TEST(umts_profiles)
{
    sweep_profiles(RAT_UMTS);
}

TEST(lte_profiles)
{
    sweep_profiles(RAT_LTE);
}

static struct message random_message(uint64_t *s, uint16_t serial)
{
    unsigned kind = random_below(s, 4), pages = 1 + random_below(s, random_below(s, 3) ? 3 : 15);
    struct message m = kind < 2
                           ? with_security(primary(4352 + random_below(s, 3), serial))
                           : (struct message){.id = 4371 + random_below(s, 3), .serial = serial};
    m.category = kind == 3 ? random_below(s, CATEGORIES) : CATEGORY_NORMAL;
    return kind ? with_text(m, pages, 1 + random_below(s, 20), random_below(s, 5)) : m;
}

/* Whatever is written and killed: counts are exact, nothing follows a kill, and a warning that
 * completes has reached every phone. */
static void sweep_requests(enum rat rat)
{
    size_t completed = 0;
    for (uint64_t i = 0, s; s = 1000000 + i, i < seeds(60); i++) {
        start_random_rig(rat, &s);
        const struct profile *p = rig->network.cells[0]->profile;
        struct warning *all[12] = {0};
        int64_t killed_us[COUNT(all)] = {0};
        for (size_t n = 0; n < COUNT(all); n++) {
            all[n] = write_all(random_message(&s, (n + 1) << 4)).warning;
            rig_run(rig, random_below(&s, random_below(&s, 2) ? 300 : 9000));
            size_t victim = random_below(&s, 2 * (n + 1));
            if (victim <= n && all[victim] && all[victim]->active) {
                kill_all(all[victim]->payload->message);
                killed_us[victim] = rig->now_us;
            }
        }
        rig_run(rig, 120000);
        rig_request(rig, OPERATION_RESET, (struct message){0}, NULL, -1);
        rig_run(rig, 2000);
        assert_int_equal(rig->simulator.counters.untrue_schedules, 0);
        for (size_t n = 0; n < COUNT(all); n++) {
            if (!all[n])
                continue;
            const struct message *m = &all[n]->payload->message;
            const struct cell_record *t = all[n]->records;
            assert_int_equal(count_in(&rig->texts, MATCHING(.serial = m->serial)), t->sent);
            if (killed_us[n])
                assert_int_equal(
                    count_in(&rig->blocks,
                             MATCHING(.serial = m->serial, .from_us = killed_us[n] + 200 * MS_US)),
                    0);
            if (t->state != RECORD_COMPLETED ||
                (rat == RAT_UMTS && p->radio.umts.sccpch.pch & ~p->radio.umts.sccpch.fach))
                continue;
            assert_true(!t->has_text || t->sent == m->broadcasts);
            assert_int_equal(missed_by(all[n], PART_PRIMARY), 0);
            assert_int_equal(t->has_text ? missed_text(all[n]) : 0, 0);
            completed++;
        }
    }
    assert_true(completed > seeds(60));
    end_rig(NULL);
}

TEST(umts_requests)
{
    sweep_requests(RAT_UMTS);
}

TEST(lte_requests)
{
    sweep_requests(RAT_LTE);
}

#define SWEEP(name) cmocka_unit_test_teardown(name, say_which)
RUN_TESTS(SWEEP(umts_profiles), SWEEP(lte_profiles), SWEEP(umts_requests), SWEEP(lte_requests))
