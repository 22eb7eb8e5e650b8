/* The configuration file and its cell list, checked. pwsd and pws-nodeb read the same file. */
#pragma once

#include <stdio.h>

#include "lib/net/link.h"
#include "proto/cbs/message.h"
#include "sched/profile.h"

#define CELLS_MAX 200000
#define MMES_MAX 8
#define WORDS_MAX 16
#define SIGNATURE_OCTETS (SECURITY_OCTETS - SECURITY_TIMESTAMP_OCTETS)
#define PHONES_NAME_SIZE 32
#define PHONE_SECTIONS_MAX 48
#define UNSET UINT32_MAX

struct words {
    size_t count;
    char *list[WORDS_MAX];
};

/* An interface that listens. It is off if its section is absent. */
struct service {
    bool enabled;
    struct endpoint listen;
    struct prefixes allow;
};

enum phone_state {
    PHONE_IDLE,
    PHONE_URA_PCH,
    PHONE_CELL_PCH,
    PHONE_URA_PCH_HS,
    PHONE_CELL_PCH_HS,
    PHONE_CELL_PCH_H_RNTI,
    PHONE_CELL_FACH,
    PHONE_CELL_FACH_HS,
    PHONE_CELL_FACH_DRX,
    PHONE_CELL_DCH,
    PHONE_CONNECTED, /* LTE */
    PHONE_STATES
};
extern const char *const phone_state_names[PHONE_STATES + 1];

/* [phones NAME] */
struct phones_config {
    char name[NAME_SIZE];
    uint32_t state;
    char *cell;    /* NULL: every cell that has the state */
    uint32_t imsi; /* UNSET: one phone for every listening phase */
    uint32_t etws, security, authenticated, test_phone, cbs_always;
    struct words trusted_plmns;
    uint32_t ignore_pages_s, connect_after_s;
    struct words reselect; /* "SECONDS CELL" */
};

/* [node NAME] */
struct node_config {
    char name[NAME_SIZE];
    uint32_t frame_offset; /* UNSET: from its name */
    int32_t drift_ppm;
};

enum after_restart { AFTER_RESTART_RESUME, AFTER_RESTART_FORGET };
enum built_in_phones { PHONES_ALL, PHONES_IDLE, PHONES_NONE };

struct config {
    char *path;

    char *cells_path, *cells_encoding, *state_dir;
    uint32_t log_level, air_log_mib, after_restart;
    uint32_t transport;
    struct service sabp, sbcap, iub, admin;
    struct endpoint cbc;
    uint32_t indication_cells;
    struct mmes {
        size_t count;
        struct endpoint list[MMES_MAX];
    } mmes;
    uint32_t lead_ms;
    char *token_file, *read_token_file, *tls_certificate, *tls_key;
    struct words hosts;

    /* pws-nodeb */
    struct endpoint connect;
    uint32_t built_in_phones, block_loss_percent, seed;
    struct words valid_signatures;
    struct phones_config *phones;
    size_t phones_count;
    struct node_config *nodes;
    size_t node_count;

    struct profile *profiles; /* the first is the default */
    size_t profile_count;
    struct cell_config *cells;
    size_t cell_count;
    struct words notes; /* what was tolerated, for the user to see */
};

/* Reads the file and its cell list. NULL, with file, line and cause, if either is wrong. */
struct config *config_load(const char *path, struct problem *problem);
void config_free(struct config *config);
/* Prints every setting in effect, as a configuration file. */
void config_print(const struct config *config, FILE *out);
/* Prints the cells as they were understood, as comments. */
void cell_list_print(const struct config *config, FILE *out);
/* The first key that differs and that a running daemon cannot change, or NULL. */
const char *config_needs_restart(const struct config *running, const struct config *loaded);
/* The syslog level of `log_level`. */
int config_log_level(const struct config *config);

/* The two steps of config_load(), on text in memory. */
struct config *config_parse(const char *path, struct octets raw, struct problem *problem);
bool cell_list_parse(struct config *config, struct octets raw, struct problem *problem);
void config_note(struct config *config, const char *format, ...) PRINTF(2);

/* A step of `reselect`. Returns the cell's name, or NULL if it is malformed. */
const char *reselection_parse(const char *step, uint32_t *after_s);
