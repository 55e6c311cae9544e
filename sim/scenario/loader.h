/* How the files that read a scenario's sections call one another. */
#pragma once

#include "sim/base/memory.h"
#include "sim/input/fields.h"
#include "sim/scenario/scenario.h"

typedef struct {
    char id[2 * NAME_SIZE];
    Place place;
    uint32_t order;
} Declaration;

typedef struct {
    Scenario *scenario;
    Layout *layout;
    Diagnostic *diagnostic;
    Declaration *declarations;
    uint32_t declaration_count;
} Loader;

/* A row of a Field table for `member` of `Struct`. */
#define KEY(Struct, key, member, ...)                                                              \
    { key, .offset = offsetof(Struct, member), __VA_ARGS__ }
#define AS(kind) .type = FIELD_##kind
#define AS_QUANTITY(what, least, most)                                                             \
    AS(QUANTITY), .dimension = DIMENSION_##what, .min = (least), .max = (most)
#define AS_TIME(least_s, most_s) AS(TIME), .min = (least_s), .max = (most_s)
#define AS_TIME_OR_NEVER(least_s) AS(TIME_OR_NEVER), .min = (least_s), .max = QUANTITY_MAX_S
#define AS_INTEGER(least, most) AS(INTEGER), .min = (least), .max = (most)
#define AS_CHOICE(names) AS(CHOICE), .choices = (names)
#define AS_SECTION AS(LIST), .may_be_empty = true
#define REQUIRED .required = true

/* ---- loader.c */

/* Of very many warnings, only the first are kept. */
void loader_caution(Loader *self, Place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Notes an id. Blocks, stations, crossings, trains and faults share one set of them. */
void loader_declare(Loader *self, const char *id, Place place);

/* Fails if an id has been declared twice, or is a word of the condition language. */
bool loader_check_ids(Loader *self);

/* Makes the id of the `number`-th of a counted entry: "T1-7". */
bool loader_number_id(Loader *self, const char *stem, uint32_t number, Place place,
                      char id[NAME_SIZE]);

/* Fails if `count` more would make more than `limit` of `things`. */
bool loader_check_limit(Loader *self, uint64_t count, uint32_t limit, const char *things,
                        Place place);

/* Reads a condition. A NULL node gives NO_INDEX. */
bool loader_condition(Loader *self, const Node *scalar, uint32_t *condition);

/* ---- The sections, in the order in which they must be read. Each list may be NULL. */

extern const Field LINE_KEYS[], TRAIN_KEYS[], FAULT_KEYS[], INVARIANT_KEYS[], SCRIPT_ENTRY_KEYS[],
    EXPECT_KEYS[];

bool read_line(Loader *self, const Node *map);
bool read_trains(Loader *self, const Node *list);
bool read_faults(Loader *self, const Node *list);
bool read_invariants(Loader *self, const Node *list);
bool read_script(Loader *self, const Node *list);
bool read_injection(Loader *self, const char *text);
bool read_expect(Loader *self, const Node *map);

/* ---- faults.c */

/* Reads one fault's keys but for its conditions, without adding it. */
bool read_fault(const Layout *layout, const Node *map, Diagnostic *diagnostic, FaultSpec *spec,
                FaultPlan *plan);

/* Adds a fault, before or after the layout is finished. Returns its index, or NO_INDEX. */
uint32_t scenario_add_fault(Scenario *self, const FaultSpec *spec, const FaultPlan *plan);
