/* The record of a warning: what was asked, and what became of it in each cell. */
#pragma once

#include "sched/findings/findings.h"
#include "sched/payload.h"

#define WARNINGS_ACTIVE_MAX 1024
#define WARNINGS_ENDED_MAX 256
/* The cells of ended warnings, all together: this many, or the network four times over. */
#define ENDED_RECORDS_MIN 30000
#define PEER_SIZE 128

enum interface { INTERFACE_SABP, INTERFACE_SBCAP, INTERFACE_S1AP, INTERFACE_REST, INTERFACES };
extern const char *const interface_names[INTERFACES];

/* What a request came to in one cell. The store keeps these numbers. */
enum cell_result {
    RESULT_DONE,
    RESULT_DUPLICATE, /* LTE: on the air already, which is no failure */
    RESULT_UNKNOWN_AREA,
    RESULT_CELL_DOWN,
    RESULT_NO_CTCH,
    RESULT_NO_CAPACITY,
    RESULT_TOO_MANY,
    RESULT_TOO_LONG,
    RESULT_KEY_IN_USE,
    RESULT_NOT_FOUND,
    RESULT_NOTHING_TO_SEND,
    RESULT_ENB_NOT_SET_UP,
    RESULTS
};
extern const char *const result_names[RESULTS], *const result_texts[RESULTS];

/* The store keeps these numbers too. */
enum record_state {
    RECORD_ACTIVE,
    RECORD_COMPLETED,
    RECORD_KILLED,
    RECORD_REPLACED,
    RECORD_REMOVED, /* the cell left the configuration */
    RECORD_REFUSED,
    RECORD_FORGOTTEN, /* the cell restarted without it, as after_restart asks */
    RECORD_STATES
};
extern const char *const record_state_names[RECORD_STATES];

/* A node that stops speaking or reading is given up within 7 s, so this many broadcasts, one a
 * second, can still turn out not to have been on the air. If our own stalls make it more, the
 * oldest share a span. */
#define LATEST_BROADCASTS_MAX 8

/* How a text is to be broadcast. Requests for one warning may differ in this, as a reload may have
 * a lower count, so each cell has its own. */
struct timing {
    uint32_t period_s;
    uint32_t broadcasts; /* 0: until killed */
    uint8_t category;
    bool concurrent;
};

static inline struct timing message_timing(const struct message *m)
{
    return (struct timing){m->period_s, m->broadcasts, (uint8_t)m->category, m->concurrent};
}

/* A cell that a warning was addressed to. */
struct cell_record {
    struct cell *cell; /* referenced */
    uint8_t state;
    uint8_t result;    /* why the cell refused it or, in any other state, one half of it */
    uint8_t interface; /* of the last request that the cell took or refused */
    struct timing timing;
    bool has_primary, has_text; /* the halves that the cell carries for this warning */
    bool lost_text;             /* it was to have the text too, which was refused or replaced */
    bool is_etws;               /* LTE: it goes in SIB10 and SIB11, not SIB12 */
    bool paged;                 /* phones were woken for it, if only by an earlier primary */
    bool key_released;          /* UMTS: a completed primary has been killed or replaced since */
    bool awaits_reload;         /* its CBC or MME has yet to send it again to the restarted cell */
    uint8_t latest_broadcast_count, tally_count;
    uint8_t merged_broadcasts; /* further broadcasts in the oldest span */
    uint32_t sent;
    /* The daemon's monotonic clock; 0 for "not yet". */
    int64_t arrival_us, first_page_us, first_text_us;
    struct broadcast_frames {
        uint32_t first, last;                   /* low bits of frames */
    } latest_broadcasts[LATEST_BROADCASTS_MAX]; /* the latest broadcasts, oldest first */
    const struct population *population;
    struct tally *tallies;
};

struct warning {
    struct warning *next; /* older */
    struct network *network;
    uint64_t id;
    uint64_t sequence; /* its place in the list, once the store has taken it */
    struct payload *payload;
    enum interface interface;
    char peer[PEER_SIZE];
    int64_t arrival_us, arrival_unix_us;
    int64_t ended_us;    /* when the daemon saw it end, for the history's sake */
    int64_t handover_us; /* from its arrival until the last node's first plan was sent */
    /* Of a REST request, to know it again; and of its Idempotency-Key alone, or 0. */
    uint64_t fingerprint, key_digest;
    struct findings findings;
    bool restored;   /* from the store: phones' earlier reports are gone */
    bool superseded; /* a newer version has its id */

    struct cell_record *records;
    size_t count, capacity;
    size_t active;     /* targets on the air */
    size_t awaiting;   /* targets that await a reload */
    uint32_t *by_cell; /* a hash table of target indexes plus one, made when first needed */
    size_t by_cell_size;
    size_t scheduled_count;     /* cells that still refer to it */
    enum record_state ended_by; /* the last way in which a target ended, other than completing */
    struct reception *reception;

    /* For the daemon to clear when it has stored and announced them. */
    bool records_added, progressed, announced_active;
};

struct warning *warning_new(struct network *network, const struct message *message);
/* Lists it, newest first, and gives it the next id unless it has one. */
void warning_register(struct warning *warning);
void warning_free(struct warning *warning);
struct warning *warning_find(const struct network *network, uint64_t id);
uint32_t warning_add_record(struct warning *warning, struct cell *cell, int64_t arrival_us);
/* NULL if the warning was not addressed to the cell. Valid until a target is added. */
struct cell_record *warning_record(struct warning *warning, const struct cell *cell);
void record_await_reload(struct warning *warning, struct cell_record *record, bool awaits);
void record_set_state(struct warning *warning, struct cell_record *record, enum record_state state);
void warning_touch(struct warning *warning);
enum record_state warning_state(const struct warning *warning);

/* Unlists and returns one ended warning beyond the limits, or NULL. The caller frees it. */
struct warning *warnings_take_surplus(struct network *network);
