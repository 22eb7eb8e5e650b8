/* The table of sections and keys, which both parsing and printing follow. */
#pragma once

#include "lib/config/config.h"

enum key_type {
    KEY_NUMBER,   /* uint32_t, low..high */
    KEY_SIGNED,   /* int32_t, -high..high */
    KEY_ONE_OF,   /* uint32_t, one of the numbers in `choices` */
    KEY_CHOICE,   /* uint32_t, the index in `choices` */
    KEY_YES_NO,   /* uint32_t */
    KEY_TEXT,     /* char * */
    KEY_PATH,     /* char *, relative to the file */
    KEY_SCCPCH,   /* struct sccpch_layout */
    KEY_ENDPOINT, /* struct endpoint with at most `high` addresses; `low` is the usual port */
    /* These may repeat. */
    KEY_MME,      /* struct mmes */
    KEY_PREFIXES, /* struct prefixes */
    KEY_WORDS,    /* struct words, several to a line */
    KEY_LINES,    /* struct words, one to a line */
};

struct key {
    const char *name;
    enum key_type type;
    size_t offset;
    uint32_t low, high;
    const char *const *choices; /* ends with NULL */
    /* For words: what is wrong with one, or NULL. */
    const char *(*check)(const char *word);
    bool at_start; /* a reload does not change it */
};

enum section_kind {
    SECTION_SINGLE,
    SECTION_SERVICE,
    SECTION_PROFILE,
    SECTION_PHONES,
    SECTION_NODE
};

struct section {
    const char *name;
    enum section_kind kind;
    size_t service_offset;
    const struct key *keys; /* ends with a NULL name */
};

extern const struct section sections[];

/* The problem continues a sentence that starts with the key and its value. */
bool key_parse(const struct key *key, void *base, const char *value, const char *config_path,
               struct problem *problem);
void key_print(const struct key *key, const void *base, FILE *out);
void key_free(const struct key *key, void *base);
