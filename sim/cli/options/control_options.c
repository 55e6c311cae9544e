#include "sim/cli/options/control_options.h"

#include <stdio.h>
#include <string.h>

#include "sim/benchfile/endpoint.h"

static bool copy_option(const Arguments *arguments, const char *name, char to[BENCH_PATH_SIZE],
                        Diagnostic *diagnostic) {
    const char *value = arguments_value(arguments, name);
    return snprintf(to, BENCH_PATH_SIZE, "%s", value != NULL ? value : "") < BENCH_PATH_SIZE ||
           diagnostic_fail(diagnostic, (Place){0}, "--%s: this is too long", name);
}

bool control_options_read(const Arguments *arguments, const char *name, ZmqAddress *address,
                          Diagnostic *diagnostic) {
    char option[NAME_SIZE];
    snprintf(option, sizeof option, "--%s", name);
    const Place place = {.file = option};
    if (!copy_option(arguments, name, address->endpoint, diagnostic) ||
        !copy_option(arguments, "server-key", address->server_key, diagnostic) ||
        !copy_option(arguments, "client-key", address->client_key, diagnostic)) {
        return false;
    }
    const bool encrypted = address->server_key[0] != '\0';
    if (encrypted != (address->client_key[0] != '\0')) {
        return diagnostic_fail(diagnostic, place, "CURVE needs both --server-key and --client-key");
    }
    const size_t length = strlen(address->endpoint);
    if (length == 0) {
        return !encrypted || diagnostic_fail(diagnostic, place, "keys need an endpoint here");
    }
    char fixed[BENCH_PATH_SIZE];
    memcpy(fixed, address->endpoint, sizeof fixed);
    if (length > 2 && strcmp(fixed + length - 2, ":*") == 0) {
        fixed[length - 1] = '1';
    }
    return endpoint_check_zmq(fixed, encrypted, "give --server-key and --client-key", place,
                              diagnostic);
}
