#include "tools/pwsctl/commands/capture.h"

#include <errno.h>

#include "lib/json/describe.h"
#include "tools/pwsctl/rest.h"

/* A capture waits in the daemon's queue, and is made whole, before its first octet is sent. */
#define CAPTURE_SILENCE_S 15

struct download {
    const char *path; /* "-" for standard output */
    FILE *file;       /* NULL until the first data */
};

/* The file is opened only when there is something for it. */
static void save(void *user, struct octets data)
{
    struct download *download = user;
    if (!download->file)
        download->file = strcmp(download->path, "-") ? fopen(download->path, "wbe") : stdout;
    if (!download->file || fwrite(data.data, 1, data.size, download->file) != data.size)
        die(EXIT_REFUSED, "%s: %s", download->path, strerror(errno));
}

enum exit_code run_capture(struct arguments *args)
{
    const json_t *cells = json_object_get(json_object_get(args->body, "area"), "cells");
    const char *cell = json_string_value(json_array_get(cells, 0));
    struct download download = {args->output ? args->output : "pwsd.pcapng", NULL};
    if ((!cell && !args->operand) || json_array_size(cells) > 1)
        die(EXIT_USAGE, "capture needs a warning's id, one --cell, or both");
    if (cell && args->operand)
        SET(args->query, "cell", json_string(cell));
    struct rest_request request = {"GET", "/cells/%s/capture", cell, .query = args->query};
    if (args->operand) {
        request.path = "/warnings/%s/capture";
        request.name = args->operand;
    }
    rest_stream(args, request, CAPTURE_SILENCE_S, save, &download);
    if (!download.file || fclose(download.file) != 0)
        die(EXIT_REFUSED, "%s: %s", download.path, strerror(errno));
    fprintf(stderr, "wrote %s\n", download.path);
    return EXIT_DONE;
}
