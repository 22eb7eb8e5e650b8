/* A warning as the store keeps it, and the layout of its three blobs about cells. */
#pragma once

#include "sched/warning.h"

/* In a snapshot, it owns all that it points to. */
struct stored_warning {
    /* These are as in struct warning. */
    uint64_t id, sequence, fingerprint, key_digest;
    uint32_t interface; /* enum interface */
    uint32_t ended_by;  /* enum record_state */
    struct findings findings;
    int64_t arrival_unix_us;

    int64_t arrival_us, ended_us; /* on the store's clock */
    bool has_ended;               /* otherwise `ended_us` means nothing */

    /* These three are empty if only the rest has changed since the last snapshot. */
    char peer[PEER_SIZE];
    struct message message;
    struct octets cell_names; /* one for each cell record, each with its NUL */

    struct octets progress;     /* a packed struct progress for each cell record */
    struct octets own_requests; /* a packed struct own_request for each record that needs one */
};

/* Each but the first stands for a flag of struct cell_record. */
enum progress_flag {
    PROGRESS_LTE = 1, /* the cell is an LTE cell */
    PROGRESS_HAS_PRIMARY = 2,
    PROGRESS_HAS_TEXT = 4,
    PROGRESS_PAGED = 8,
    PROGRESS_LOST_TEXT = 16,
    PROGRESS_IS_ETWS = 32, /* format 1 never sets it, as it went by the message alone */
    PROGRESS_KEY_RELEASED = 64,
    PROGRESS_AWAITS_RELOAD = 128,
};

/* What has become of the warning in one cell. It is packed in this order, big-endian. */
#define PROGRESS_OCTETS 7
struct progress {
    uint8_t state;       /* enum record_state */
    uint8_t result;      /* enum cell_result */
    uint8_t flags;       /* enum progress_flag */
    uint32_t broadcasts; /* sent so far */
};

/* A cell's last request, where it had another interface or timing than the warning's first.
 * Packed, it is the index, the period and the count in four octets each, big-endian, and then the
 * interface, the category and the concurrent indicator in one each. */
#define OWN_REQUEST_OCTETS 15
struct own_request {
    uint32_t record_index;
    uint8_t interface; /* enum interface */
    struct timing timing;
};

void progress_pack(uint8_t out[PROGRESS_OCTETS], struct progress progress);
void own_request_pack(uint8_t out[OWN_REQUEST_OCTETS], struct own_request own);

size_t stored_record_count(const struct stored_warning *stored);
struct progress stored_progress(const struct stored_warning *stored, size_t record_index);
void stored_set_progress(struct stored_warning *stored, size_t record_index,
                         struct progress progress);
size_t stored_own_request_count(const struct stored_warning *stored);
struct own_request stored_own_request(const struct stored_warning *stored, size_t index);

/* The store's file is outside input too, so what is loaded must pass these before it is used. */
bool stored_time_is_valid(int64_t time_us);
bool stored_warning_is_valid(const struct stored_warning *stored);

/* Frees what it points to. */
void stored_warning_free(struct stored_warning *stored);
