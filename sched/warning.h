/* A warning: what was asked, and a record of what became of it in each cell. */
#pragma once

#include "sched/findings/findings.h"
#include "sched/payload.h"

#define WARNINGS_ACTIVE_MAX 1024

/* The ways by which a request can come. */
enum interface { INTERFACE_SABP, INTERFACE_SBCAP, INTERFACE_S1AP, INTERFACE_REST, INTERFACES };
extern const char *const interface_names[INTERFACES];

/* Where a warning stands in one cell. The store keeps these numbers. */
enum record_state {
    RECORD_ACTIVE,
    RECORD_COMPLETED,
    RECORD_KILLED,
    RECORD_REPLACED,
    RECORD_REMOVED, /* the cell left the configuration */
    RECORD_REFUSED,
    RECORD_FORGOTTEN, /* the cell restarted without it */
    RECORD_STATES
};
extern const char *const record_state_names[RECORD_STATES];

/* A node that stops speaking or reading is given up within 7 s. So this many broadcasts, at one a
 * second, can still turn out not to have been on the air. */
#define LATEST_BROADCASTS_MAX 8

/* How a text is to be broadcast. Requests for one warning may differ in this, as a reload may have
 * a lower count, so each cell has its own. */
struct timing {
    uint32_t period_s;   /* the Repetition Period */
    uint32_t broadcasts; /* how many are asked for; 0: until killed */
    uint8_t category;    /* enum category */
    bool concurrent;     /* the Concurrent Warning Message Indicator */
};

static inline struct timing message_timing(const struct message *m)
{
    return (struct timing){m->period_s, m->broadcasts, (uint8_t)m->category, m->concurrent};
}

/* The low 32 bits of the frames in which a broadcast began and ended. */
struct broadcast_frames {
    uint32_t first, last;
};

/* What became of a warning in one cell that it was addressed to. The warning owns it. A warning has
 * two parts, its primary notification and its text, and a cell may carry either or both. */
struct cell_record {
    struct cell *cell; /* the record holds a reference */
    uint8_t state;     /* enum record_state */
    /* enum cell_result: in RECORD_REFUSED, why the cell refused the warning. In any other state,
     * why a part was left out, or RESULT_DONE. */
    uint8_t result;
    uint8_t interface; /* of the last request that the cell took or refused */
    struct timing timing;
    bool has_primary, has_text; /* the parts that the cell carries for this warning */
    bool lost_text;             /* it was to have the text too, which was refused or replaced */
    bool is_etws;               /* as this cell takes it: in LTE, for SIB11 and not SIB12 */
    bool paged;                 /* phones were woken for it, if only by an earlier primary */
    bool key_released;          /* it was killed or replaced after it had ended here */
    bool awaits_reload;         /* its CBC or MME has yet to send it again to the restarted cell */
    bool reports_lost;          /* the daemon restarted before its report was stored */
    bool report_stored;         /* the store has its times and tallies, with a settled verdict */
    /* An injected fault touched the last write of it here. So the peer may rightly send that again,
     * or take it that the cell never had the warning. */
    bool is_faulted;
    uint8_t latest_broadcast_count, tally_count; /* the lengths of the two arrays below */
    /* If pwsd stalls, more broadcasts are unconfirmed than the array holds. The oldest item then
     * covers this many further ones. */
    uint8_t merged_broadcasts;
    uint32_t sent; /* whole broadcasts of the text */
    /* On the daemon's monotonic clock, or 0 for "not yet": the request's arrival, the first page,
     * and the end of the text's first broadcast. */
    int64_t arrival_us, first_page_us, first_text_us;
    /* Oldest first. A broadcast is taken out of `sent` again if its frames are reported late. */
    struct broadcast_frames latest_broadcasts[LATEST_BROADCASTS_MAX];
    const struct population *population; /* the cell's model phones, or NULL; the network owns it */
    struct tally *tallies;               /* owned; one for each kind of phone that has reported */
};

struct warning {
    struct warning *next; /* the next older one in the network's list */
    struct network *network;
    uint64_t id;              /* as the API shows it; 0 until some cell accepts the warning */
    uint64_t sequence;        /* its place in the list, once the store has taken it */
    struct payload *payload;  /* the warning holds a reference */
    enum interface interface; /* by which its first request came */
    char peer[PEER_SIZE];     /* who sent that request */
    int64_t arrival_us;       /* when, on the monotonic clock */
    int64_t arrival_unix_us;  /* and on the wall clock */
    int64_t ended_us;         /* when the daemon saw it end, for the history's sake */
    int64_t handover_us;      /* from its arrival until the last node's first plan was sent */
    uint64_t fingerprint;     /* a digest of its REST request, to know that again; or 0 */
    uint64_t key_digest;      /* a digest of that request's Idempotency-Key alone, or 0 */
    struct findings findings; /* of all its requests */
    bool restored;            /* it comes from the store */
    bool superseded;          /* a REST replace has taken over its id */

    struct cell_record *records; /* owned; one for each cell that it was addressed to */
    size_t count, capacity;      /* of `records` */
    size_t active;               /* how many of them are RECORD_ACTIVE */
    size_t awaiting;             /* how many of them await a reload */
    uint32_t *by_cell; /* a hash table of their indexes plus one, made when first needed */
    size_t by_cell_size;
    size_t scheduled_count;      /* cells that still point to it, so that it cannot be freed */
    enum record_state ended_by;  /* the last way in which a record ended, other than completing */
    struct reception *reception; /* owned; NULL until a phone reports */

    /* For the daemon, which clears the first two when it has stored and announced the change. */
    bool records_added;    /* it has gained cells */
    bool progressed;       /* anything about it has changed */
    bool announced_active; /* whether it was active when the daemon last announced it */

    /* For the store. */
    size_t unstored_reports;     /* how many records lack `report_stored` */
    bool stored_report_outdated; /* a record has been added, or has lost `report_stored` */
    size_t report_sections_seen; /* how far its search for settled reports has come */
};

/* Returns the new record's index. It starts as RECORD_REFUSED. */
uint32_t warning_add_record(struct warning *warning, struct cell *cell, int64_t arrival_us);
/* NULL if the warning was not addressed to the cell. Valid until a record is added. */
struct cell_record *warning_record(struct warning *warning, const struct cell *cell);
/* These four also keep the warning's counts. */
void record_await_reload(struct warning *warning, struct cell_record *record, bool awaits);
void record_set_state(struct warning *warning, struct cell_record *record, enum record_state state);
void record_note_report_stored(struct warning *warning, struct cell_record *record);
/* Its times, phones or tallies have changed, or its verdict may be pending again. */
void record_note_report_changed(struct warning *warning, struct cell_record *record);
/* Notes that it has changed, for the daemon to store and announce. */
void warning_touch(struct warning *warning);
/* Active while any cell has it, and then the way in which it ended. */
enum record_state warning_state(const struct warning *warning);
