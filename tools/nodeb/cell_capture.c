#include "tools/nodeb/cell_capture.h"

#include <errno.h>
#include <limits.h>

#include "lib/log.h"

void cell_capture_start(struct sim_cell *cell, const Iub__Cell *setup)
{
    if (!cell->node->simulator->pcap_dir)
        return;
    if (!cell->file.data)
        pcapng_start(&cell->file);
    capture_free(cell->capture);
    cell->capture = capture_new(&cell->file, setup);
    cell_capture_save(cell);
}

/* A cell's name may be any text, and must not lead out of the folder or hide the file. */
static bool needs_escaping(char c, bool is_first)
{
    bool is_control = (uint8_t)c < 0x20;
    return is_control || strchr("/\\%", c) || (is_first && strchr(".-", c));
}

static void capture_path(const struct sim_cell *cell, char path[PATH_MAX])
{
    char name[3 * NAME_SIZE], *out = name;
    for (const char *in = cell->name; *in; in++) {
        if (needs_escaping(*in, in == cell->name))
            out += snprintf(out, 4, "%%%02X", (uint8_t)*in);
        else
            *out++ = *in;
    }
    *out = '\0';
    snprintf(path, PATH_MAX, "%s/%s.pcapng", cell->node->simulator->pcap_dir, name);
}

void cell_capture_save(struct sim_cell *cell)
{
    struct simulator *simulator = cell->node->simulator;
    char path[PATH_MAX];
    if (!cell->file.size)
        return;
    capture_path(cell, path);
    FILE *file = fopen(path, cell->file_created ? "abe" : "wbe");
    bool saved = file && fwrite(cell->file.data, cell->file.size, 1, file) == 1;
    saved = file && fclose(file) == 0 && saved;
    if (!saved && !simulator->capture_failed)
        log_line(LOG_ERR, "%s: %s; captures are incomplete", path, strerror(errno));
    simulator->capture_failed |= !saved;
    cell->file_created = true;
    cell->file.size = 0;
}
