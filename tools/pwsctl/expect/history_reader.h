/* Reads the daemon's history in order, as it grows, and notes what it cannot have seen. */
#pragma once

#include "tools/pwsctl/arguments.h"

struct history_reader {
    const struct arguments *args;
    json_int_t number;             /* of the entry that was read last. The caller may set it back */
    json_int_t last_number;        /* of the newest entry, in the latest reply */
    int64_t asked_us, answered_us; /* of the latest request */
    int64_t longest_answer_us;
    json_t *started;    /* the daemon's, in the first reply */
    bool has_restarted; /* it has had another since, so that the numbers may mean other entries */
};

/* Learns the newest number, and will read from the entry after it. */
void history_reader_open(struct history_reader *reader, const struct arguments *args);
/* A new list of the next entries, with their PDUs in hex. Their numbers skip those that the daemon
 * has dropped. It is empty once the daemon has restarted. */
json_t *history_reader_next(struct history_reader *reader);
/* Whether the daemon that made this entry was an earlier one. */
bool history_reader_is_from_earlier_run(const struct history_reader *reader, const json_t *entry);
void history_reader_close(struct history_reader *reader);
