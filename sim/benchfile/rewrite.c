#include "sim/benchfile/rewrite.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <yaml.h>

#include "bridge/bench/transport.h"
#include "sim/input/document.h"

typedef struct {
    const Bench *bench;
    char folder[PATH_MAX]; /* of the original */
    yaml_document_t copy;
} BenchCopier;

static bool is_one_of(const char *key, const char *const *keys) {
    while (*keys != NULL && strcasecmp(key, *keys) != 0) {
        keys++;
    }
    return *keys != NULL;
}

/* `device` is the one that the value belongs to, or NULL. */
static int copy_scalar(BenchCopier *self, const char *key, const char *text,
                       const BenchDevice *device) {
    static const char *const PATHS[] = {"points",     "requirements", "port",
                                        "server_key", "client_key",   NULL};
    char changed[PATH_MAX + BENCH_PATH_SIZE];
    if (is_one_of(key, PATHS) && text[0] != '/') {
        snprintf(changed, sizeof changed, "%s/%s", self->folder, text);
        text = changed;
    } else if (device != NULL &&
               is_one_of(key, (const char *[]){transport_of(device)->key, "endpoint", NULL})) {
        transport_of(device)->address_text(device, changed);
        text = changed;
    }
    return yaml_document_add_scalar(&self->copy, NULL, (const yaml_char_t *)text, -1,
                                    YAML_ANY_SCALAR_STYLE);
}

/* The key that says what an item means. Those of `waive` are the user's own words. */
static const char *key_of_item(const char *key, const Node *node, uint32_t index) {
    if (node->kind == NODE_LIST) {
        return node->items[index]->kind == NODE_SCALAR ? key : "";
    }
    return strcasecmp(key, "waive") == 0 ? "" : node->keys[index]->text;
}

/* Returns the copy's number, or 0 if out of memory. Documents are of bounded depth. */
static int copy_node(BenchCopier *self, const char *key, const Node *node,
                     const BenchDevice *device) {
    if (node->kind == NODE_SCALAR) {
        return copy_scalar(self, key, node->text, device);
    }
    const bool is_map = node->kind == NODE_MAP;
    const bool lists_devices = !is_map && strcasecmp(key, "devices") == 0;
    const int copy = is_map
                         ? yaml_document_add_mapping(&self->copy, NULL, YAML_ANY_MAPPING_STYLE)
                         : yaml_document_add_sequence(&self->copy, NULL, YAML_ANY_SEQUENCE_STYLE);
    for (uint32_t i = 0; copy != 0 && i < node->count; i++) {
        const int name = is_map ? copy_node(self, "", node->keys[i], NULL) : -1;
        const int item = copy_node(self, key_of_item(key, node, i), node->items[i],
                                   lists_devices ? &self->bench->devices[i] : device);
        if (name == 0 || item == 0 ||
            !(is_map ? yaml_document_append_mapping_pair(&self->copy, copy, name, item)
                     : yaml_document_append_sequence_item(&self->copy, copy, item))) {
            return 0;
        }
    }
    return copy;
}

static bool emit(BenchCopier *self, const Node *root, FILE *to) {
    yaml_emitter_t emitter;
    if (!yaml_emitter_initialize(&emitter)) {
        return false;
    }
    yaml_emitter_set_output_file(&emitter, to);
    yaml_emitter_set_unicode(&emitter, true);
    const bool done = yaml_document_initialize(&self->copy, NULL, NULL, NULL, true, true) &&
                      copy_node(self, "", root, NULL) != 0 &&
                      yaml_emitter_dump(&emitter, &self->copy) && yaml_emitter_flush(&emitter);
    yaml_document_delete(&self->copy);
    yaml_emitter_delete(&emitter);
    return done;
}

/* False with errno. */
static bool write_copy(BenchCopier *self, const Node *root, const char *path) {
    char draft[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.%d.tmp", path, getpid());
    FILE *to = fopen(draft, "wxe");
    if (to == NULL) {
        return false;
    }
    const bool emitted = emit(self, root, to);
    if (fclose(to) == 0 && emitted && rename(draft, path) == 0) {
        return true;
    }
    const int error = errno;
    unlink(draft);
    errno = error;
    return false;
}

static bool check_target(const char *path, const char *original, Diagnostic *diagnostic) {
    struct stat target;
    struct stat source;
    if (lstat(path, &target) != 0) {
        return true;
    }
    const bool same = stat(original, &source) == 0 && source.st_dev == target.st_dev &&
                      source.st_ino == target.st_ino;
    return (!same && S_ISREG(target.st_mode)) ||
           diagnostic_fail(diagnostic, (Place){.file = path}, "this is %s; name another file",
                           same ? "the bench file itself" : "not a regular file");
}

bool rewrite_bench(const Bench *bench, const TextFile *file, const char *path,
                   Diagnostic *diagnostic) {
    BenchCopier self = {.bench = bench};
    char original[PATH_MAX];
    snprintf(original, sizeof original, "%s", file->path);
    Document document = {0};
    const bool done = check_target(path, file->path, diagnostic) &&
                      document_parse(&document, file, diagnostic) &&
                      ((realpath(dirname(original), self.folder) != NULL &&
                        write_copy(&self, document.root, path)) ||
                       diagnostic_fail_write(diagnostic, errno, (Place){.file = path},
                                             "cannot write: %s", strerror(errno)));
    document_release(&document);
    return done;
}
