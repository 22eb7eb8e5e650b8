/* Text files as editors and spreadsheets save them. */
#pragma once

#include "base/problem.h"

/* The caller frees the data, which has a NUL after it. */
bool file_read(const char *path, size_t size_max, struct octets *content, struct problem *problem);

/* Returns UTF-8 with LF line ends, for the caller to free. A byte-order mark or the pattern of
 * UTF-16 decides the encoding, and then valid UTF-8. Anything else is read as `code_page`, or as
 * Windows-1252 with *guessed set. */
char *text_decode(struct octets raw, const char *code_page, bool *guessed, struct problem *problem);

/* The text of a small file such as a token's, trimmed, for the caller to free. */
char *file_read_line(const char *path, struct problem *problem);
