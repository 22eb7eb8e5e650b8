#include "tests/unit/daemon/store/disk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tests/support/support.h"

#define SECTOR_OCTETS 512

enum { STORE, JOURNAL, MARK, FILES, FOLDER = FILES, OTHER };
static const char *const names[FILES] = {"pwsd.db", "pwsd.db-journal", "in-sync"};

struct content {
    bool exists;
    uint8_t *data;
    size_t size;
};

struct disk disk;
static char memory_folder[64];
static int folder_fd = -1, memory_fd;
static struct content synced[FILES];
/* The files as the dead process leaves them: as they were at the pause, or else at the death. */
static struct {
    struct content cached[FILES], synced[FILES], crash_note;
    char crash_note_name[NAME_MAX + 1];
} at_death;

static void replace(struct content *content, struct content with)
{
    free(content->data);
    *content = with;
}

static struct content copy(struct content from)
{
    return (struct content){from.exists, new_copy(from.data, from.size), from.size};
}

static struct content read_fd(int fd)
{
    struct stat file;
    REQUIRE(fstat(fd, &file) == 0);
    struct content content = {true, new_zeroed(file.st_size, 1), file.st_size};
    REQUIRE(syscall(SYS_pread64, fd, content.data, content.size, 0) == file.st_size);
    return content;
}

static struct content read_file(int folder, const char *name)
{
    int fd = (int)syscall(SYS_openat, folder, name, O_RDONLY);
    if (fd < 0)
        return (struct content){0};
    struct content content = read_fd(fd);
    close(fd);
    return content;
}

static void write_file(int folder, const char *name, struct content content)
{
    if (!content.exists)
        return;
    int fd = (int)syscall(SYS_openat, folder, name, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    REQUIRE(fd >= 0 && write(fd, content.data, content.size) == (ssize_t)content.size);
    close(fd);
}

static const char *next_name(DIR *listing)
{
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (entry->d_name[0] != '.')
            return entry->d_name;
    return NULL;
}

static void empty(const char *folder)
{
    DIR *listing = must(opendir(folder));
    for (const char *name; (name = next_name(listing));)
        syscall(SYS_unlinkat, dirfd(listing), name, 0);
    closedir(listing);
}

static void remember_files(void)
{
    for (int i = 0; i < FILES; i++) {
        replace(&at_death.cached[i], read_file(folder_fd, names[i]));
        replace(&at_death.synced[i], copy(synced[i]));
    }
}

void disk_start(void)
{
    disk = (struct disk){.folder = "/dev/shm/pws-disk-XXXXXX"};
    snprintf(memory_folder, sizeof memory_folder, "/dev/shm/pws-memory-XXXXXX");
    folder_fd = open(must(mkdtemp(disk.folder)), O_RDONLY | O_DIRECTORY);
    memory_fd = open(must(mkdtemp(memory_folder)), O_RDONLY | O_DIRECTORY);
    setenv("RUNTIME_DIRECTORY", memory_folder, true);
}

void disk_end(void)
{
    empty(disk.folder);
    empty(memory_folder);
    rmdir(disk.folder);
    rmdir(memory_folder);
    close(folder_fd);
    close(memory_fd);
    folder_fd = -1;
    for (int i = 0; i < FILES; i++)
        replace(&synced[i], (struct content){0});
}

void disk_resume(void)
{
    disk.paused = false;
    disk.pause_at = 0;
}

void disk_note_death(void)
{
    if (!disk.paused)
        remember_files();
    disk.paused = true;
    disk.error = 0;
    DIR *listing = must(opendir(memory_folder));
    const char *name = next_name(listing);
    snprintf(at_death.crash_note_name, sizeof at_death.crash_note_name, "%s", name ? name : "none");
    replace(&at_death.crash_note, read_file(memory_fd, at_death.crash_note_name));
    closedir(listing);
}

void disk_return_to_death(void)
{
    empty(disk.folder);
    empty(memory_folder);
    for (int i = 0; i < FILES; i++) {
        write_file(folder_fd, names[i], at_death.cached[i]);
        replace(&synced[i], copy(at_death.synced[i]));
    }
    write_file(memory_fd, at_death.crash_note_name, at_death.crash_note);
    disk_resume();
}

static struct content tear(struct content old, struct content new, uint64_t *seed)
{
    uint32_t new_percent = 50 * random_below(seed, 3);
    struct content torn = {.exists = random_below(seed, 2) ? new.exists : old.exists,
                           .size = random_below(seed, 2) ? new.size : old.size};
    torn.data = new_zeroed(torn.size, 1);
    for (size_t at = 0; at < torn.size; at += SECTOR_OCTETS) {
        bool is_new = at < new.size &&random_below(seed, 100) < new_percent;
        const struct content *from = is_new ? &new : &old;
        if (at < from->size)
            memcpy(torn.data + at, from->data + at,
                   MIN(SECTOR_OCTETS, MIN(from->size, torn.size) - at));
    }
    torn.size = torn.exists ? torn.size : 0;
    return torn;
}

void disk_cut_power(uint64_t *seed)
{
    for (int i = 0; i < FILES; i++) {
        struct content cached = read_file(folder_fd, names[i]);
        replace(&synced[i], tear(synced[i], cached, seed));
        free(cached.data);
    }
    empty(disk.folder);
    empty(memory_folder);
    for (int i = 0; i < FILES; i++)
        write_file(folder_fd, names[i], synced[i]);
}

bool disk_may_keep_mark(void)
{
    return synced[MARK].exists || faccessat(folder_fd, names[MARK], F_OK, 0) == 0;
}

void disk_damage_store(void)
{
    replace(&synced[STORE], copy((struct content){true, (uint8_t *)"no database at all", 18}));
    replace(&synced[JOURNAL], (struct content){0});
    syscall(SYS_unlinkat, folder_fd, names[JOURNAL], 0);
    write_file(folder_fd, names[STORE], synced[STORE]);
}

/* ---- The C library's calls ---- */

static int file_of(int fd)
{
    struct stat open, named;
    if (folder_fd < 0 || fstat(fd, &open) < 0)
        return OTHER;
    for (int i = 0; i <= FOLDER; i++)
        if (fstatat(folder_fd, i == FOLDER ? "." : names[i], &named, 0) == 0 &&
            named.st_dev == open.st_dev && named.st_ino == open.st_ino)
            return i;
    return OTHER;
}

static bool step_fails(int fd, bool needs_room)
{
    if (file_of(fd) == OTHER)
        return false;
    if (++disk.steps == disk.pause_at && !disk.paused) {
        remember_files();
        disk.paused = true;
    }
    if (!disk.error || disk.steps < disk.fail_from || (disk.error == ENOSPC && !needs_room))
        return false;
    disk.failed_calls++;
    errno = disk.error;
    return true;
}

ssize_t pread64(int fd, void *data, size_t size, off64_t at)
{
    return step_fails(fd, false) ? -1 : syscall(SYS_pread64, fd, data, size, at);
}

ssize_t pwrite64(int fd, const void *data, size_t size, off64_t at)
{
    return step_fails(fd, true) ? -1 : syscall(SYS_pwrite64, fd, data, size, at);
}

int ftruncate64(int fd, off64_t size)
{
    return step_fails(fd, false) ? -1 : (int)syscall(SYS_ftruncate, fd, size);
}

int ftruncate(int fd, off_t size)
{
    return ftruncate64(fd, size);
}

int fsync(int fd)
{
    if (step_fails(fd, false))
        return -1;
    int file = file_of(fd);
    for (int i = 0; i < FILES && file == FOLDER; i++)
        synced[i].exists = faccessat(folder_fd, names[i], F_OK, 0) == 0;
    if (file < FILES) {
        struct content content = read_fd(fd);
        content.exists = synced[file].exists;
        replace(&synced[file], content);
    }
    return 0;
}

int fdatasync(int fd)
{
    return fsync(fd);
}

int unlinkat(int folder, const char *name, int flags)
{
    return step_fails(folder, false) ? -1 : (int)syscall(SYS_unlinkat, folder, name, flags);
}

/* Taken as durable at once. */
int renameat(int folder, const char *name, int new_folder, const char *new_name)
{
    if (step_fails(folder, false))
        return -1;
    for (int i = 0; i < FILES; i++)
        if (strcmp(name, names[i]) == 0)
            replace(&synced[i], (struct content){0});
    disk.set_aside = true;
    return (int)syscall(SYS_renameat2, folder, name, new_folder, new_name, 0);
}
