/* Every way in becomes one of these, and gets a verdict for each cell.
 *
 *     request_init, request_add...       name the cells
 *     request_begin                      once
 *     request_apply                      for each node, its cells committed up to now
 *     request_end                        once; read the verdicts; request_free  */
#pragma once

#include "sched/network.h"

enum operation {
    OPERATION_WRITE,
    OPERATION_KILL,
    OPERATION_RESET, /* kill everything */
    OPERATION_STATUS,
    OPERATION_LOAD,
};

#define NO_ITEM UINT32_MAX

struct request_item {
    struct cell *cell; /* NULL for an unknown area */
    area_t area;       /* what the request named it by */
    uint32_t next;     /* in the same node */
    uint32_t same_as;  /* the earlier item for this cell, or NO_ITEM */
    enum cell_result result;
    enum cell_result text_refusal; /* LTE: why the cell took the primary alone, or VERDICT_DONE */
    bool old_stopped;              /* SABP replace: the old message is gone, whatever the verdict */
    bool unreached;                /* S1AP: in the area, but no MME could send its eNB a copy */
    uint32_t count;                /* broadcasts of the old message, or free bit/s */
    bool count_unknown;
    bool stop_only; /* REST replace: a cell that the new version leaves out */
};

struct request {
    struct network *network;
    uint64_t number;
    enum operation operation;
    enum interface interface;
    const char *peer;
    int64_t arrival_us, arrival_unix_us;
    struct message message; /* all but a write use only its id and serial */
    bool has_old_serial;    /* SABP replace */
    uint16_t old_serial;
    struct warning *previous; /* REST: what to kill or replace */
    bool dry_run;

    struct request_item *items;
    size_t count, capacity;
    uint32_t *firsts; /* the first item of each node */
    size_t node_count, node_capacity;

    /* The listed warnings with its identifier, or all for a reset. Newest first. */
    struct warning **related;
    size_t related_count, related_capacity;

    /* Results. */
    struct warning *warning; /* NULL afterwards unless some cell has taken it */
    bool joined;             /* the warning is an earlier request's */
    bool is_reload;          /* some cell that awaited the warning has been sent it again */
    uint64_t concerned_id;   /* a warning that a kill or query found */
    struct findings findings;
    size_t results[RESULTS];
    struct prediction { /* dry run: the worst over all cells */
        double load;
        frame_t primary_frames, text_frames;
    } prediction;
};

void request_init(struct request *request, struct network *network, enum operation operation);
struct request_item *request_add(struct request *request, struct cell *cell, area_t area);
/* Adds the area's cells of one radio type (or any, with -1). Returns how many. */
size_t request_add_area(struct request *request, area_t area, int rat);
void request_begin(struct request *request);
void request_apply(struct request *request, uint32_t first_item);
void request_end(struct request *request);
void request_free(struct request *request);

static inline bool result_ok(enum cell_result result)
{
    return result == RESULT_DONE || result == RESULT_DUPLICATE;
}

/* write.c and kill.c, for request.c */
enum cell_result write_apply(struct request *request, struct request_item *item);
/* Also for a reset and a status query. */
enum cell_result kill_apply(struct request *request, struct request_item *item);
/* Sets the item's count from the slots of the message with this serial. */
void item_count(struct request_item *item, slots_t slots, uint16_t serial);
