#include "daemon/store/crash_note.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/problem.h"

#define LAYOUT 1
#define SHARED_FOLDER "/dev/shm"

/* Anyone may put a file in the shared folder. */
static bool is_our_own(const struct stat *file)
{
    return S_ISREG(file->st_mode) && file->st_uid == geteuid() && file->st_nlink == 1;
}

static bool head_is_valid(const struct crash_note_head *head, uint64_t file_octets)
{
    return head->layout == LAYOUT && head->ranges_offset <= file_octets &&
           head->range_count <= (file_octets - head->ranges_offset) / sizeof(struct active_range);
}

bool crash_note_open(struct crash_note *note, uint64_t folder_key, struct problem *problem)
{
    const char *own = getenv("RUNTIME_DIRECTORY"), *folder = own ? own : SHARED_FOLDER;
    struct stat file;
    *note = (struct crash_note){0};
    snprintf(note->path, sizeof note->path, "%.*s/pwsd-%016jx", (int)strcspn(folder, ":"), folder,
             (uintmax_t)folder_key);
    note->fd = open(note->path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (note->fd < 0)
        return fail(problem, "%s: %s", note->path, strerror(errno));
    if (fstat(note->fd, &file) < 0 || !is_our_own(&file)) {
        close(note->fd);
        note->fd = -1;
        return fail(problem, "%s belongs to someone else", note->path);
    }
    if (pread(note->fd, &note->head, sizeof note->head, 0) != sizeof note->head ||
        !head_is_valid(&note->head, (uint64_t)file.st_size))
        note->head = (struct crash_note_head){0};
    return true;
}

const struct commit_status *crash_note_status(const struct crash_note *note)
{
    return note->head.layout ? &note->head.status : NULL;
}

bool crash_note_read_ranges(const struct crash_note *note, struct active_ranges *ranges)
{
    size_t count = note->head.range_count, size = count * sizeof *ranges->items;
    *ranges = (struct active_ranges){new_zeroed(count, sizeof *ranges->items), count, count};
    return note->head.ranges_offset &&
           pread(note->fd, ranges->items, size, (off_t)note->head.ranges_offset) == (ssize_t)size;
}

/* A SIGKILL can cut a long write short. So the new ranges go beside the old ones, which stay valid
 * until the head is written. */
static void write_ranges(struct crash_note *note, const struct active_ranges *ranges)
{
    struct crash_note_head *head = &note->head;
    size_t size = ranges->count * sizeof *ranges->items;
    bool fits_before = !head->ranges_offset || sizeof *head + size <= head->ranges_offset;
    uint64_t offset = fits_before ? sizeof *head
                                  : head->ranges_offset + head->range_count * sizeof *ranges->items;
    bool written = !size || pwrite(note->fd, ranges->items, size, (off_t)offset) == (ssize_t)size;
    head->ranges_offset = written ? offset : 0;
    head->range_count = written ? ranges->count : 0;
}

void crash_note_write(struct crash_note *note, struct commit_status status,
                      const struct active_ranges *ranges)
{
    if (note->fd < 0)
        return;
    note->head.layout = LAYOUT;
    note->head.status = status;
    if (!commits_are_behind(&status))
        note->head.ranges_offset = note->head.range_count = 0;
    else if (ranges)
        write_ranges(note, ranges);
    const struct crash_note_head head = note->head;
    if (pwrite(note->fd, &head, sizeof head, 0) == sizeof head)
        return;
    /* It is better to leave no note than one that is out of date. */
    note->head = (struct crash_note_head){0};
    if (ftruncate(note->fd, 0) < 0)
        crash_note_close(note, true);
}

void crash_note_close(struct crash_note *note, bool delete_file)
{
    if (note->fd < 0)
        return;
    if (delete_file)
        unlink(note->path);
    close(note->fd);
    note->fd = -1;
}
