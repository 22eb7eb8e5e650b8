#include "daemon/store/state_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <sqlite3.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/problem.h"
#include "lib/log.h"

#define STORE_NAME "pwsd.db"
#define JOURNAL_NAME STORE_NAME "-journal"
/* The mark of a clean stop. It is absent while a daemon runs, so that nothing has to be written to
 * a disk that has failed. */
#define MARK_NAME "in-sync"
#define DAMAGED_KEPT 8

/* The folder whose descriptors SQLite borrows. SQLite's system calls have no argument for it. */
static const struct state_folder *lender;

static bool is_open_as(int fd, const struct stat *file)
{
    struct stat held;
    return fd >= 0 && fstat(fd, &held) == 0 && held.st_dev == file->st_dev &&
           held.st_ino == file->st_ino;
}

static int held_fd(const char *path)
{
    struct stat file;
    if (!lender || stat(path, &file) < 0)
        return -1;
    const int held[] = {lender->journal_fd, lender->fd, lender->store_fd};
    for (size_t i = 0; i < COUNT(held); i++)
        if (is_open_as(held[i], &file))
            return held[i];
    return -1;
}

/* SQLite opens the journal and the folder anew for every transaction. Its exclusive mode would
 * keep them open, but also shut out backups. */
static int lend_or_open(const char *path, int flags, int mode)
{
    int fd = held_fd(path);
    return fd >= 0 ? fd : open(path, flags, mode);
}

static int close_unless_lent(int fd)
{
    bool lent = lender && (fd == lender->journal_fd || fd == lender->fd || fd == lender->store_fd);
    return lent ? 0 : close(fd);
}

/* To SQLite an empty journal is no journal. */
static int empty_or_unlink(const char *path)
{
    int fd = held_fd(path);
    if (fd < 0 || fd != lender->journal_fd)
        return unlink(path);
    return ftruncate(fd, 0) < 0 ? -1 : fdatasync(fd);
}

static bool lend_to_sqlite(const struct state_folder *f)
{
    sqlite3_vfs *vfs = sqlite3_vfs_find(NULL);
    lender = f;
    return vfs && vfs->iVersion >= 3 && vfs->xSetSystemCall &&
           !vfs->xSetSystemCall(vfs, "close", (sqlite3_syscall_ptr)close_unless_lent) &&
           !vfs->xSetSystemCall(vfs, "open", (sqlite3_syscall_ptr)lend_or_open) &&
           !vfs->xSetSystemCall(vfs, "unlink", (sqlite3_syscall_ptr)empty_or_unlink);
}

bool state_folder_open(struct state_folder *f, const char *path, struct problem *problem)
{
    char real[PATH_MAX];
    struct stat folder;
    *f = (struct state_folder){.fd = -1, .store_fd = -1, .journal_fd = -1};
    snprintf(f->store_path, sizeof f->store_path, "%s/" STORE_NAME, path);
    if (mkdir(path, 0750) < 0 && errno != EEXIST)
        return fail(problem, "state_dir %s: %s", path, strerror(errno));
    f->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (f->fd < 0 || flock(f->fd, LOCK_EX | LOCK_NB) < 0 || fstat(f->fd, &folder) < 0 ||
        !realpath(path, real))
        return fail(problem, "state_dir %s: %s", path,
                    errno == EWOULDBLOCK ? "another pwsd is using it" : strerror(errno));
    /* Inode numbers are used again, and containers may have the same paths. */
    f->key = hash_octets(HASH_START, real, strlen(real));
    f->key = hash_octets(f->key, &folder.st_ino, sizeof folder.st_ino);
    f->stopped_cleanly = faccessat(f->fd, MARK_NAME, F_OK, 0) == 0;
    if (!lend_to_sqlite(f))
        log_line(LOG_WARNING, "store: with this SQLite, every commit needs a free descriptor");
    return true;
}

/* Opens the file as *fd, unless *fd is that file already. */
static bool hold(const struct state_folder *f, const char *name, int *fd)
{
    struct stat file;
    if (fstatat(f->fd, name, &file, 0) == 0 && is_open_as(*fd, &file))
        return true;
    if (*fd >= 0)
        close(*fd);
    *fd = openat(f->fd, name, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    return *fd >= 0;
}

bool state_folder_prepare(struct state_folder *f, struct problem *problem)
{
    /* The mark goes first and by itself, as that works on a full disk. */
    f->prepared = (unlinkat(f->fd, MARK_NAME, 0) == 0 || errno == ENOENT) && fsync(f->fd) == 0;
    int error = errno;
    bool held = hold(f, STORE_NAME, &f->store_fd) && hold(f, JOURNAL_NAME, &f->journal_fd) &&
                fsync(f->fd) == 0;
    error = f->prepared ? errno : error;
    f->prepared &= held;
    return f->prepared || fail(problem, "%s: %s", f->store_path, strerror(error));
}

bool state_folder_mark_clean_stop(struct state_folder *f)
{
    int fd = openat(f->fd, MARK_NAME, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
    return fd >= 0 && close(fd) == 0 && fsync(f->fd) == 0;
}

bool state_folder_set_aside(struct state_folder *f, struct problem *problem)
{
    char name[64], journal[80];
    struct problem damage = *problem;
    for (unsigned n = 1; n <= DAMAGED_KEPT; n++) { /* the last is overwritten */
        snprintf(name, sizeof name, STORE_NAME ".damaged-%u", n);
        if (faccessat(f->fd, name, F_OK, 0) < 0)
            break;
    }
    if (renameat(f->fd, STORE_NAME, f->fd, name) < 0)
        return fail(problem, "%s, and it cannot be set aside: %s", damage.text, strerror(errno));
    snprintf(journal, sizeof journal, "%s-journal", name);
    renameat(f->fd, JOURNAL_NAME, f->fd, journal);
    log_line(LOG_ERR, "store: %s is damaged (%s) and was set aside as %s", f->store_path,
             damage.text, name);
    return true;
}

void state_folder_close(struct state_folder *f)
{
    const int held[] = {f->journal_fd, f->store_fd, f->fd};
    lender = NULL;
    for (size_t i = 0; i < COUNT(held); i++)
        if (held[i] >= 0)
            close(held[i]);
}
