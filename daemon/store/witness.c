#include "daemon/store/witness.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define LAYOUT 1
#define SHARED_FOLDER "/dev/shm"

bool witness_open(struct witness *w, uint64_t folder_key, struct problem *problem)
{
    const char *own = getenv("RUNTIME_DIRECTORY"), *folder = own ? own : SHARED_FOLDER;
    struct stat file;
    *w = (struct witness){0};
    snprintf(w->path, sizeof w->path, "%.*s/pwsd-%016jx", (int)strcspn(folder, ":"), folder,
             (uintmax_t)folder_key);
    w->fd = open(w->path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (w->fd < 0)
        return fail(problem, "%s: %s", w->path, strerror(errno));
    /* Anyone may put a file in the shared folder. */
    if (fstat(w->fd, &file) < 0 || !S_ISREG(file.st_mode) || file.st_uid != geteuid() ||
        file.st_nlink != 1) {
        close(w->fd);
        w->fd = -1;
        return fail(problem, "%s belongs to someone else", w->path);
    }
    const struct witness_head *head = &w->head;
    uint64_t size = (uint64_t)file.st_size;
    if (pread(w->fd, &w->head, sizeof *head, 0) != sizeof *head || head->layout != LAYOUT ||
        head->spans_at > size ||
        head->span_count > (size - head->spans_at) / sizeof(struct live_span))
        w->head = (struct witness_head){0};
    return true;
}

const struct testimony *witness_read(const struct witness *w)
{
    return w->head.layout ? &w->head.said : NULL;
}

bool witness_read_spans(const struct witness *w, struct live_spans *spans)
{
    size_t count = w->head.span_count, size = count * sizeof *spans->items;
    *spans = (struct live_spans){new_zeroed(count, sizeof *spans->items), count, count};
    return w->head.spans_at &&
           pread(w->fd, spans->items, size, (off_t)w->head.spans_at) == (ssize_t)size;
}

/* Beside the old ones, which hold until the head is written: a SIGKILL can cut a long write. */
static void write_spans(struct witness *w, const struct live_spans *spans)
{
    struct witness_head *head = &w->head;
    size_t size = spans->count * sizeof *spans->items;
    bool fits_before = !head->spans_at || sizeof *head + size <= head->spans_at;
    uint64_t at =
        fits_before ? sizeof *head : head->spans_at + head->span_count * sizeof *spans->items;
    bool written = !size || pwrite(w->fd, spans->items, size, (off_t)at) == (ssize_t)size;
    head->spans_at = written ? at : 0;
    head->span_count = written ? spans->count : 0;
}

void witness_write(struct witness *w, struct testimony said, const struct live_spans *spans)
{
    if (w->fd < 0)
        return;
    w->head.layout = LAYOUT;
    w->head.said = said;
    if (said.stored_commit >= said.needed_commit)
        w->head.spans_at = w->head.span_count = 0;
    else if (spans)
        write_spans(w, spans);
    const struct witness_head head = w->head;
    if (pwrite(w->fd, &head, sizeof head, 0) == sizeof head)
        return;
    /* No word is better than one that is out of date. */
    w->head = (struct witness_head){0};
    if (ftruncate(w->fd, 0) < 0)
        witness_close(w, true);
}

void witness_close(struct witness *w, bool discard)
{
    if (w->fd < 0)
        return;
    if (discard)
        unlink(w->path);
    close(w->fd);
    w->fd = -1;
}
