/* Preloaded into the daemon. While the file $PWS_HANG exists, the store's calls do not return. */
#define _GNU_SOURCE
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static void hang(void)
{
    const char *flag = getenv("PWS_HANG");
    while (flag && access(flag, F_OK) == 0)
        usleep(10000);
}

int fdatasync(int fd)
{
    hang();
    return (int)syscall(SYS_fdatasync, fd);
}

int fsync(int fd)
{
    hang();
    return (int)syscall(SYS_fsync, fd);
}

int unlinkat(int folder, const char *name, int flags)
{
    hang();
    return (int)syscall(SYS_unlinkat, folder, name, flags);
}
