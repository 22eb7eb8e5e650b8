/* The page and the OpenAPI document, which scripts/embed turns into C. */
#pragma once

#include <stddef.h>

struct embedded {
    const char *name; /* without its folder */
    const unsigned char *data;
    size_t size; /* in octets */
};

extern const struct embedded embedded_files[]; /* ends with a NULL name */
