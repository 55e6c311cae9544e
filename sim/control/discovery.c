#include "sim/control/discovery.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "sim/base/phrase.h"

#define IPC "ipc://"

enum { FOLDER_SIZE = 80 }; /* a socket's whole path has 108 bytes */

/* A folder that is not there yet is no failure unless it was to be made. */
static bool private_folder(char folder[FOLDER_SIZE], bool make, Reason *why) {
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    if (runtime == NULL || runtime[0] != '/' || access(runtime, W_OK) != 0 ||
        snprintf(folder, FOLDER_SIZE, "%s/railhil", runtime) >= FOLDER_SIZE) {
        snprintf(folder, FOLDER_SIZE, "/tmp/railhil-%u", (unsigned)geteuid());
    }
    struct stat status;
    if ((make && mkdir(folder, 0700) != 0 && errno != EEXIST) || lstat(folder, &status) != 0) {
        return !make || reason_set(why, "cannot make %s: %s", folder, strerror(errno));
    }
    return (S_ISDIR(status.st_mode) && status.st_uid == geteuid() && (status.st_mode & 077) == 0) ||
           reason_set(why, "%s is not a folder of this user's alone", folder);
}

bool discovery_own(char endpoint[BENCH_PATH_SIZE], Reason *why) {
    char folder[FOLDER_SIZE];
    const bool made = private_folder(folder, true, why);
    snprintf(endpoint, BENCH_PATH_SIZE, IPC "%s/%d", folder, (int)getpid());
    return made;
}

/* A run that was killed leaves its socket behind, with nobody listening. */
static bool is_live(const char *folder, long process) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s/%ld", folder, process);
    const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0) {
        return false;
    }
    const bool live =
        connect(probe, (const struct sockaddr *)&address, sizeof address) == 0 || errno == EAGAIN;
    close(probe);
    return live;
}

bool discovery_find(pid_t process, char endpoint[BENCH_PATH_SIZE], Reason *why) {
    char folder[FOLDER_SIZE];
    if (!private_folder(folder, false, why)) {
        return false;
    }
    char found[REASON_SIZE / 2];
    Phrase list = phrase_in(found, sizeof found);
    uint32_t count = 0;
    DIR *entries = opendir(folder);
    for (const struct dirent *entry; entries != NULL && (entry = readdir(entries)) != NULL;) {
        char *end = NULL;
        const long number = strtol(entry->d_name, &end, 10);
        if (*end == '\0' && number > 0 && (process == 0 || number == process) &&
            is_live(folder, number)) {
            phrase_add(&list, "%s%ld", count++ > 0 ? ", " : "", number);
        }
    }
    if (entries != NULL) {
        closedir(entries);
    }
    snprintf(endpoint, BENCH_PATH_SIZE, IPC "%s/%s", folder, found);
    if (count == 0) {
        return reason_set(why,
                          "no %srun of yours is listening; one does if it has --view, a speed, "
                          "--paused or --hold, and for one with --control give --to ENDPOINT",
                          process != 0 ? "such " : "");
    }
    return count == 1 ||
           reason_set(why, "several runs are listening; choose with --to, from the processes %s",
                      found);
}

void discovery_leave(const char *endpoint) {
    if (strncmp(endpoint, IPC, strlen(IPC)) == 0) {
        char lock[BENCH_PATH_SIZE + sizeof ".lock"];
        snprintf(lock, sizeof lock, "%s.lock", endpoint + strlen(IPC));
        unlink(endpoint + strlen(IPC));
        unlink(lock);
    }
}
