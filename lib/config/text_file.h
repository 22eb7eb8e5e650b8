/* Text files as editors and spreadsheets save them, and words as people type them. */
#pragma once

#include "lib/log.h"

/* The caller frees the data, which has a NUL after it. */
bool file_read(const char *path, size_t size_max, struct octets *content, struct problem *problem);

/* Returns UTF-8 with LF line ends, for the caller to free. A byte-order mark or the pattern of
 * UTF-16 decides the encoding, and then valid UTF-8. Anything else is read as `code_page`, or as
 * Windows-1252 with *guessed set. */
char *text_decode(struct octets raw, const char *code_page, bool *guessed, struct problem *problem);

/* The text of a small file such as a token's, trimmed, for the caller to free. */
char *file_read_line(const char *path, struct problem *problem);

/* Strips white space, the no-break kinds too, in place. */
char *trim(char *text);
/* Equal apart from case and from '_', '-' and ' '. */
bool same_word(const char *a, const char *b);

/* Finds the candidate that a misspelt word most likely means. */
struct suggestion {
    const char *word, *best;
    size_t distance;
};
void suggest(struct suggestion *suggestion, const char *candidate);
/* Fails with "<what>", and "; did you mean ...?" if there is a likely candidate. */
bool fail_suggesting(struct problem *problem, const char *what,
                     const struct suggestion *suggestion);
