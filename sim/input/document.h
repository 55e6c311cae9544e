/* A YAML file as a tree whose nodes know their place. */
#pragma once

#include "sim/input/text_file.h"

#define DOCUMENT_MAX_DEPTH 32
#define DOCUMENT_MAX_NODES 2000000 /* keys and values, counting what aliases stand for */
#define DOCUMENT_MAX_KEYS 20000    /* in one mapping */

typedef enum { NODE_SCALAR, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node Node;
struct Node {
    NodeKind kind;
    Place place;
    char *text;     /* a scalar's, trimmed; empty for a value left out */
    bool quoted;    /* the text starts one column after `place` */
    Node **items;   /* a list's items, or a map's values */
    Node **keys;    /* a map's keys: scalars, no two alike */
    uint32_t count; /* of items */
    size_t weight;  /* nodes in this tree */
    size_t size;    /* bytes of text in it */
    char *anchor;
    Node *older; /* the document's chain of all its nodes */
};

typedef struct {
    Node *root;
    Node *newest;
} Document;

/* Parses exactly one YAML document. Aliases and `<<` merges are resolved; duplicate keys and tags
 * are refused. Spaces and quotation marks may be typographic ones. Places refer to the file's path,
 * so the file must outlive the document. */
bool document_parse(Document *self, const TextFile *file, Diagnostic *diagnostic);

/* Safe on a zeroed document, and after a failure. */
void document_release(Document *self);

/* A scalar's text with the line breaks and indentation that it has in the file, so that a place
 * within it can be counted from the node's. To be freed. NULL if it is not there letter by letter.
 */
char *node_as_typed(const Node *self, const TextFile *file);

/* Where a scalar's text starts, which is after its quotation mark if it has one. */
static inline Place node_text_place(const Node *self) {
    Place place = self->place;
    place.column += self->quoted;
    return place;
}

/* Whether it is a value that was left out. */
static inline bool node_is_empty(const Node *self) {
    return self->kind == NODE_SCALAR && self->text[0] == '\0';
}

/* A map's value for a key, ignoring letter case, or NULL. */
const Node *node_get(const Node *self, const char *key);

/* The place of that value, or of the map if the key is absent. */
Place node_place(const Node *self, const char *key);

/* Fails unless the node is of that kind. `name` is what the message calls it. */
bool node_expect(const Node *self, NodeKind kind, const char *name, Diagnostic *diagnostic);
