/* For tests that each break one rule on the air, between the node and its phones, and see that the
 * phones notice. Each also runs with the air intact, so that it is the break which they notice. */
#pragma once

#include "tests/support/support.h"

#include "proto/umts/rrc_si.h"

#define CHANNEL(name) IUB__CHANNEL__##name

struct breakage {
    const char *settings, *cells;            /* as for start_rig() */
    bool (*drop)(const struct aired *block); /* keeps a block off the air; may be NULL */
    void (*alter)(struct block *block);      /* changes a block; may be NULL */
    const char *reload; /* the settings that the cell changes to before the write, or NULL */
};

/* Returns how many fewer phones of the kind have the event when the air is broken. */
static inline size_t left_out(struct breakage b, struct message m, const char *kind,
                              Iub__Report__Event event)
{
    size_t got[2];
    for (int broken = 0; broken < 2; broken++) {
        start_rig(b.settings, b.cells);
        rig->drop = broken ? b.drop : NULL;
        rig->alter = broken ? b.alter : NULL;
        if (b.reload) {
            rig_reload(rig, b.reload, b.cells);
            rig_run(rig, 8000);
        }
        const struct warning *w = write_all(m).warning;
        rig_run(rig, 20000);
        assert_int_equal(judged(w), broken ? VERDICT_MISSED : VERDICT_PASS);
        got[broken] = phones(kind, event, m).count;
    }
    return got[0] - got[1];
}

static inline struct message warning_sent_once(void)
{
    return with_text(primary(4352, 1), 2, 0, 1);
}

/* Holds the octets of a block that `alter` has changed. */
static uint8_t altered[SIB5_MAX_OCTETS];

static inline struct per altered_writer(void)
{
    return per_writer(altered, sizeof altered, PER_UNALIGNED);
}
