#include "sim/input/document.h"

#include <ctype.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/input/spelling.h"
#include "sim/input/yaml_text.h"

typedef struct {
    Document *document;
    const TextFile *file; /* as mended for the parser */
    Diagnostic *diagnostic;
    yaml_parser_t parser;
    yaml_event_t event;
    void *anchors;     /* a search tree of nodes */
    size_t node_count; /* so far, with aliases expanded */
    size_t text_size;  /* likewise */
} DocumentReader;

/* A mapping that is being read. */
typedef struct {
    Node *node;
    void *keys; /* a search tree of nodes */
    const Node *merged;
} OpenMap;

static int by_anchor(const void *a, const void *b) {
    return strcmp(((const Node *)a)->anchor, ((const Node *)b)->anchor);
}

static int by_text(const void *a, const void *b) {
    return strcasecmp(((const Node *)a)->text, ((const Node *)b)->text);
}

static void leave_node(void *node) {
    (void)node;
}

static Place place_of(const DocumentReader *self, yaml_mark_t mark) {
    return (Place){self->file->path, (uint32_t)mark.line + 1, (uint32_t)mark.column + 1};
}

static bool next_event(DocumentReader *self) {
    yaml_event_delete(&self->event);
    return yaml_parser_parse(&self->parser, &self->event) ||
           yaml_text_explain(&self->parser, self->file, self->diagnostic);
}

/* Counts a node, or all that an alias stands for, so that a small file cannot cause much work. */
static bool admit(DocumentReader *self, size_t weight, size_t size) {
    self->node_count += weight;
    self->text_size += size;
    return (self->node_count <= DOCUMENT_MAX_NODES && self->text_size <= TEXT_FILE_MAX_BYTES) ||
           diagnostic_fail(self->diagnostic, place_of(self, self->event.start_mark),
                           "too large: with aliases expanded, a file may hold %d keys and values, "
                           "and %zu MiB of text",
                           DOCUMENT_MAX_NODES, TEXT_FILE_MAX_BYTES >> 20);
}

static Node *new_node(DocumentReader *self, NodeKind kind, const yaml_char_t *anchor) {
    Node *node = memory_array(1, sizeof *node);
    node->kind = kind;
    node->place = place_of(self, self->event.start_mark);
    node->weight = 1;
    node->anchor = anchor ? memory_text((const char *)anchor) : NULL;
    node->older = self->document->newest;
    self->document->newest = node;
    return node;
}

static Node *refuse(DocumentReader *self, Place place, const char *why) {
    diagnostic_fail(self->diagnostic, place, "%s", why);
    return NULL;
}

/* YAML knows only straight quotation marks. Takes off a typographic pair around the whole text. */
static void unquote(const char **text, size_t *length) {
    const char *end = *text + *length;
    const char *inside = *text;
    const uint32_t opening = *length > 0 ? spelling_take(&inside) : 0;
    const uint32_t mark = spelling_ascii(opening);
    for (const char *at = inside; opening >= 0x80 && (mark == '"' || mark == '\'') && at < end;) {
        const char *start = at;
        if (spelling_ascii(spelling_take(&at)) == mark) {
            if (at == end) {
                *text = inside;
                *length = (size_t)(start - inside);
            }
            return;
        }
    }
}

static void trim(const char **text, size_t *length) {
    for (; *length > 0 && isspace((unsigned char)**text); --*length) {
        ++*text;
    }
    while (*length > 0 && isspace((unsigned char)(*text)[*length - 1])) {
        --*length;
    }
}

static Node *read_scalar(DocumentReader *self) {
    const char *value = (const char *)self->event.data.scalar.value;
    const char *text = value;
    size_t length = self->event.data.scalar.length;
    Node *node = new_node(self, NODE_SCALAR, self->event.data.scalar.anchor);
    if (strlen(text) != length) {
        return refuse(self, node->place, "text cannot hold a NUL character");
    }
    node->quoted = self->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
    if (!node->quoted) {
        unquote(&text, &length);
        node->quoted = text != value;
    }
    trim(&text, &length);
    node->text = memory_checked(strndup(text, length));
    node->size = length;
    return admit(self, 0, length) ? node : NULL;
}

static Node *read_alias(DocumentReader *self) {
    const Node wanted = {.anchor = (char *)self->event.data.alias.anchor};
    Node *const *found = tfind(&wanted, &self->anchors, by_anchor);
    if (found == NULL) {
        return refuse(self, place_of(self, self->event.start_mark),
                      "this alias refers to no anchor that ends above it");
    }
    return admit(self, (*found)->weight + ((*found)->kind == NODE_MAP ? (*found)->count : 0),
                 (*found)->size)
               ? *found
               : NULL;
}

static bool append(DocumentReader *self, Node *parent, Node *key, Node *item) {
    if (key != NULL) {
        parent->keys = memory_grow(parent->keys, parent->count, sizeof(Node *));
        parent->keys[parent->count] = key;
        parent->size += key->size;
    }
    parent->items = memory_grow(parent->items, parent->count, sizeof(Node *));
    parent->items[parent->count++] = item;
    parent->weight += item->weight;
    parent->size += item->size;
    return key == NULL || parent->count <= DOCUMENT_MAX_KEYS ||
           diagnostic_fail(self->diagnostic, parent->place, "too large: a mapping may have %d keys",
                           DOCUMENT_MAX_KEYS);
}

/* Notes a key. Returns the one like it that the mapping has already, or NULL. */
static const Node *claim(OpenMap *map, const Node *key) {
    const Node *const *found = tfind(key, &map->keys, by_text);
    if (found == NULL) {
        memory_checked(tsearch(key, &map->keys, by_text));
    }
    return found != NULL ? *found : NULL;
}

static bool check_key(DocumentReader *self, OpenMap *map, const Node *key, const Node *value) {
    if (!node_expect(key, NODE_SCALAR, "a key", self->diagnostic)) {
        return false;
    }
    if (isdigit((unsigned char)key->text[0]) && node_is_empty(value) && map->node->count > 0) {
        return diagnostic_fail(
            self->diagnostic, key->place,
            "the comma before '%.60s' ends the value inside {...}: write numbers "
            "with a decimal point and without thousands separators",
            key->text);
    }
    const Node *earlier = claim(map, key);
    return earlier == NULL ||
           diagnostic_fail(self->diagnostic, key->place,
                           "duplicate key '%.60s'; it is already given on line %u", key->text,
                           earlier->place.line);
}

/* Of several mappings in a list, the first that has a key gives its value. */
static bool merge(DocumentReader *self, OpenMap *map) {
    const bool several = map->merged->kind == NODE_LIST;
    for (uint32_t n = 0; n < (several ? map->merged->count : 1); n++) {
        const Node *source = several ? map->merged->items[n] : map->merged;
        if (!node_expect(source, NODE_MAP, "the value of '<<'", self->diagnostic)) {
            return false;
        }
        for (uint32_t i = 0; i < source->count; i++) {
            if (claim(map, source->keys[i]) == NULL &&
                !append(self, map->node, source->keys[i], source->items[i])) {
                return false;
            }
        }
    }
    return true;
}

static Node *read_node(DocumentReader *self, uint32_t depth);

static Node *read_list(DocumentReader *self, uint32_t depth) {
    Node *list = new_node(self, NODE_LIST, self->event.data.sequence_start.anchor);
    while (next_event(self)) {
        if (self->event.type == YAML_SEQUENCE_END_EVENT) {
            return list;
        }
        Node *item = read_node(self, depth + 1);
        if (item == NULL || !append(self, list, NULL, item)) {
            break;
        }
    }
    return NULL;
}

static bool read_entries(DocumentReader *self, OpenMap *map, uint32_t depth) {
    while (next_event(self)) {
        if (self->event.type == YAML_MAPPING_END_EVENT) {
            return map->merged == NULL || merge(self, map);
        }
        Node *key = read_node(self, depth + 1);
        Node *value = key != NULL && next_event(self) ? read_node(self, depth + 1) : NULL;
        if (value == NULL || !check_key(self, map, key, value)) {
            break;
        }
        if (strcmp(key->text, "<<") == 0) {
            map->merged = value;
        } else if (!append(self, map->node, key, value)) {
            break;
        }
    }
    return false;
}

static Node *read_map(DocumentReader *self, uint32_t depth) {
    OpenMap map = {.node = new_node(self, NODE_MAP, self->event.data.mapping_start.anchor)};
    const bool read = read_entries(self, &map, depth);
    tdestroy(map.keys, leave_node);
    return read ? map.node : NULL;
}

static Node *read_node(DocumentReader *self, uint32_t depth) {
    const yaml_event_t *event = &self->event;
    const Place place = place_of(self, event->start_mark);
    if (depth > DOCUMENT_MAX_DEPTH) {
        return refuse(self, place, "nested too deeply: the limit is 32 levels");
    }
    if (event->type == YAML_ALIAS_EVENT) {
        return read_alias(self);
    }
    /* "!x and y" would lose its first word as a tag. */
    if (event->type == YAML_SCALAR_EVENT && event->data.scalar.tag != NULL) {
        return refuse(self, place,
                      "YAML tags ('!...') are not used here; write 'not', or quote it");
    }
    if (!admit(self, 1, 0)) {
        return NULL;
    }
    Node *node = event->type == YAML_SCALAR_EVENT           ? read_scalar(self)
                 : event->type == YAML_SEQUENCE_START_EVENT ? read_list(self, depth)
                                                            : read_map(self, depth);
    if (node != NULL && node->anchor != NULL) {
        *(Node **)memory_checked(tsearch(node, &self->anchors, by_anchor)) = node;
    }
    return node;
}

static bool read_stream(DocumentReader *self) {
    /* libyaml holds each of these against all the others. */
    for (const char *at = self->file->text; (at = strstr(at, "%TAG ")) != NULL; at++) {
        if (at == self->file->text || at[-1] == '\n' || at[-1] == '\r') {
            return diagnostic_fail(self->diagnostic,
                                   text_file_place(self->file, (size_t)(at - self->file->text)),
                                   "YAML tags are not used here; remove this line");
        }
    }
    do {
        if (!next_event(self)) {
            return false;
        }
    } while (self->event.type == YAML_STREAM_START_EVENT ||
             self->event.type == YAML_DOCUMENT_START_EVENT);
    if (self->event.type == YAML_STREAM_END_EVENT) {
        return diagnostic_fail(self->diagnostic, (Place){self->file->path, 1, 1},
                               "the file is empty; it should start with 'format: 1'");
    }
    self->document->root = read_node(self, 0);
    if (self->document->root == NULL || !next_event(self)) {
        return false;
    }
    /* A closing "---" starts a document with nothing in it. */
    while (next_event(self)) {
        const yaml_event_t *event = &self->event;
        if (event->type == YAML_STREAM_END_EVENT) {
            return true;
        }
        if (event->type != YAML_DOCUMENT_START_EVENT && event->type != YAML_DOCUMENT_END_EVENT &&
            (event->type != YAML_SCALAR_EVENT || event->data.scalar.length > 0)) {
            return diagnostic_fail(self->diagnostic, place_of(self, event->start_mark),
                                   "a second YAML document starts here; a file holds only one");
        }
    }
    return false;
}

bool document_parse(Document *self, const TextFile *file, Diagnostic *diagnostic) {
    *self = (Document){0};
    TextFile mended = {file->path, yaml_text_mend(file->text), 0};
    mended.size = strlen(mended.text);
    DocumentReader reader = {.document = self, .file = &mended, .diagnostic = diagnostic};
    if (!yaml_parser_initialize(&reader.parser)) {
        memory_checked(NULL);
    }
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)mended.text, mended.size);
    const bool ok = read_stream(&reader);
    tdestroy(reader.anchors, leave_node);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    free(mended.text);
    return ok;
}

void document_release(Document *self) {
    for (Node *node = self->newest; node != NULL;) {
        Node *older = node->older;
        free(node->text);
        free(node->items);
        free(node->keys);
        free(node->anchor);
        free(node);
        node = older;
    }
    *self = (Document){0};
}

char *node_as_typed(const Node *self, const TextFile *file) {
    const TextFile mended = {.text = yaml_text_mend(file->text)};
    const char *from = text_file_at(&mended, self->place);
    char *to = mended.text;
    if (self->quoted && *from != '\0') {
        const bool block = *from == '|' || *from == '>';
        spelling_take(&from);
        from += block ? strcspn(from, "\r\n") : 0;
        *to++ = ' ';
    }
    for (const char *wanted = self->text; *wanted != '\0'; wanted++) {
        if (isspace((unsigned char)*wanted)) {
            continue;
        }
        while (isspace((unsigned char)*from)) {
            *to++ = *from++;
        }
        if (*from != *wanted) {
            free(mended.text);
            return NULL;
        }
        *to++ = *from++;
    }
    *to = '\0';
    return mended.text;
}

const Node *node_get(const Node *self, const char *key) {
    for (uint32_t i = 0; self->kind == NODE_MAP && i < self->count; i++) {
        if (strcasecmp(self->keys[i]->text, key) == 0) {
            return self->items[i];
        }
    }
    return NULL;
}

Place node_place(const Node *self, const char *key) {
    const Node *value = node_get(self, key);
    return value != NULL ? value->place : self->place;
}

bool node_expect(const Node *self, NodeKind kind, const char *name, Diagnostic *diagnostic) {
    static const char *const KINDS[] = {"a single value", "a list, such as [a, b]",
                                        "a mapping, such as {key: value}"};
    if (kind == NODE_MAP && self->kind == NODE_SCALAR && strpbrk(self->text, ":=") != NULL) {
        return diagnostic_fail(diagnostic, self->place,
                               "%s must be %s; each key needs a colon and a space after it", name,
                               KINDS[kind]);
    }
    return self->kind == kind ||
           diagnostic_fail(diagnostic, self->place, "%s must be %s", name, KINDS[kind]);
}
