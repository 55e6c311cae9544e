#include "bridge/zmq/curve_keys.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

static bool write_key(const char *path, const CurveKey *key, mode_t mode, Reason *why) {
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (file < 0) {
        return reason_set(why, "%s: %s", path,
                          errno == EEXIST ? "exists, and a key is never overwritten"
                                          : strerror(errno));
    }
    const bool written = dprintf(file, "%s\n", key->text) == KEY_TEXT_SIZE;
    if (close(file) != 0 || !written) {
        reason_set(why, "%s: %s", path, strerror(errno));
        unlink(path);
        return false;
    }
    return true;
}

bool keys_generate(const char *path, CurveKey *public_key, Reason *why) {
    CurveKey secret_key;
    if (zmq_curve_keypair(public_key->text, secret_key.text) != 0) {
        return reason_set(why, "this ZeroMQ library was built without CURVE");
    }
    if (!write_key(path, &secret_key, 0600, why)) {
        return false;
    }
    char public_path[PATH_MAX + sizeof KEY_PUBLIC_SUFFIX];
    snprintf(public_path, sizeof public_path, "%s" KEY_PUBLIC_SUFFIX, path);
    if (!write_key(public_path, public_key, 0644, why)) {
        unlink(path);
        return false;
    }
    return true;
}

bool keys_read_secret(const char *path, CurveKey *key, Reason *why) {
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        return reason_set(why, "cannot read the key %s: %s; `railhil keygen` makes keys", path,
                          strerror(errno));
    }
    char line[2 * KEY_TEXT_SIZE] = "";
    const bool has_line = fgets(line, sizeof line, file) != NULL;
    fclose(file);
    line[strcspn(line, "\r\n")] = '\0';
    uint8_t bytes[KEY_SIZE];
    if (!has_line || strlen(line) != KEY_TEXT_SIZE - 1 || zmq_z85_decode(bytes, line) == NULL) {
        return reason_set(why, "%s is not a key: expected one line of 40 Z85 characters", path);
    }
    memcpy(key->text, line, KEY_TEXT_SIZE);
    return true;
}

bool keys_read_public(const char *path, CurveKey *key, Reason *why) {
    char public_path[PATH_MAX + sizeof KEY_PUBLIC_SUFFIX];
    snprintf(public_path, sizeof public_path, "%s" KEY_PUBLIC_SUFFIX, path);
    return keys_read_secret(public_path, key, why);
}
