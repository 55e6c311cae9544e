#include <string.h>
#include <strings.h>

#include "sim/analysis/conform/controller_choice.h"
#include "sim/analysis/conform/replay_file.h"
#include "sim/input/fields.h"

typedef struct {
    const Node *format;
    const Node *controller;
    const Node *requirement;
    int64_t clock_us;
    const Node *steps;
} FileKeys;

typedef struct {
    const Node *changes[CHANGE_FOLLOW + 1]; /* by ChangeKind */
    int64_t wait_us;
    bool exact;
} StepKeys;

typedef struct {
    uint32_t times;
    const Node *steps;
} RepeatKeys;

// clang-format off
static const Field FILE_FIELDS[] = {
  {"format", FIELD_SCALAR, offsetof(FileKeys, format), .required = true},
  {"controller", FIELD_SCALAR, offsetof(FileKeys, controller), .required = true},
  {"requirement", FIELD_SCALAR, .offset = offsetof(FileKeys, requirement)},
  {"clock", FIELD_TIME, offsetof(FileKeys, clock_us), .max = REPLAY_MAX_S},
  {"steps", FIELD_LIST, offsetof(FileKeys, steps), .required = true},
  {0}};

static const Field STEP_FIELDS[] = {
  {"set", FIELD_MAP, .offset = offsetof(StepKeys, changes[CHANGE_SET])},
  {"add", FIELD_MAP, .offset = offsetof(StepKeys, changes[CHANGE_ADD])},
  {"follow", FIELD_LIST, .offset = offsetof(StepKeys, changes[CHANGE_FOLLOW])},
  {"wait", FIELD_TIME, offsetof(StepKeys, wait_us), .required = true, .max = REPLAY_MAX_S},
  {"exact", FIELD_FLAG, .offset = offsetof(StepKeys, exact)},
  {0}};

static const Field REPEAT_FIELDS[] = {
  {"repeat", FIELD_INTEGER, offsetof(RepeatKeys, times), .required = true, .min = 1, .max = REPLAY_MAX_STEPS},
  {"steps", FIELD_LIST, offsetof(RepeatKeys, steps), .required = true},
  {0}};

static const Field COLD_START_FIELDS[] = {
  {"cold_start", FIELD_CHOICE, .choices = (const char *const[]){"now", "at_clock_wrap", NULL}},
  {0}};
// clang-format on

typedef struct {
    const Controller *controller;
    TestScript *script;
    int64_t length_us;
    Diagnostic *diagnostic;
} ScriptReader;

static bool suits(const PointSpec *point, ChangeKind kind) {
    return point->name != NULL && (kind != CHANGE_ADD || point->type == POINT_COUNTER) &&
           (kind != CHANGE_FOLLOW || point_has(point, POINT_READ_BACK));
}

static bool read_slot(const ScriptReader *self, const Node *name, InputChange *change) {
    static const char *const NOUNS[] = {
        [CHANGE_SET] = "input", [CHANGE_ADD] = "counter", [CHANGE_FOLLOW] = "read-back"};
    if (!node_expect(name, NODE_SCALAR, "a point's name", self->diagnostic)) {
        return false;
    }
    Suggestion suggestion = suggestion_for(name->text);
    for (uint32_t slot = 0; slot < self->controller->first_output; slot++) {
        const PointSpec *point = controller_point(self->controller, slot);
        if (suits(point, change->kind) && strcasecmp(point->name, name->text) == 0) {
            change->slot = (uint16_t)slot;
            return true;
        }
        if (suits(point, change->kind)) {
            suggestion_offer(&suggestion, point->name);
        }
    }
    return suggestion_fail(&suggestion, self->diagnostic, name->place, NOUNS[change->kind]);
}

static bool read_value(const ScriptReader *self, const Node *node, InputChange *change) {
    const PointSpec *point = controller_point(self->controller, change->slot);
    const bool is_word = node->kind == NODE_SCALAR && quantity_number_length(node->text) == 0;
    const Field number = {point->name, FIELD_INTEGER, .max = UINT16_MAX};
    const Field choice = {point->name, FIELD_CHOICE, .choices = point->value_names};
    uint32_t value = 0;
    const bool good = field_read(is_word && point->value_names != NULL ? &choice : &number, node,
                                 &value, self->diagnostic);
    change->value = (uint16_t)value;
    return good;
}

static bool read_changes(const ScriptReader *self, const Node *node, ChangeKind kind,
                         TestStep *step) {
    for (uint32_t i = 0; node != NULL && i < node->count; i++) {
        const Node *name = kind == CHANGE_FOLLOW ? node->items[i] : node->keys[i];
        InputChange change = {.kind = (uint16_t)kind};
        if (!read_slot(self, name, &change) ||
            (kind != CHANGE_FOLLOW && !read_value(self, node->items[i], &change))) {
            return false;
        }
        for (uint32_t k = 0; k < step->change_count; k++) {
            if (step->changes[k].slot == change.slot) {
                return diagnostic_fail(self->diagnostic, name->place,
                                       "this step changes '%s' twice", name->text);
            }
        }
        if (step->change_count == STEP_MAX_CHANGES) {
            return diagnostic_fail(self->diagnostic, name->place,
                                   "a step changes at most %d inputs", STEP_MAX_CHANGES);
        }
        step->changes[step->change_count++] = change;
    }
    return true;
}

static bool add_line(ScriptReader *self, ScriptLine line, Place place) {
    if (self->script->count >= REPLAY_MAX_STEPS) {
        return diagnostic_fail(self->diagnostic, place,
                               "with its repeats, the file has more than %d steps",
                               REPLAY_MAX_STEPS);
    }
    self->length_us += line.kind == SCRIPT_COLD_START_AT_WRAP ? CLOCK_WRAP_US : line.step.wait_us;
    if (seconds_of(self->length_us) > REPLAY_MAX_S) {
        return diagnostic_fail(self->diagnostic, place,
                               "with its clock and its repeats, the file lasts more than %g s",
                               REPLAY_MAX_S);
    }
    test_script_add(self->script, &line);
    return true;
}

static bool read_step(ScriptReader *self, const Node *node) {
    StepKeys keys = {0};
    if (!fields_read(node, STEP_FIELDS, "a step", &keys, self->diagnostic)) {
        return false;
    }
    ScriptLine line = {SCRIPT_STEP, {.wait_us = keys.wait_us, .exact = keys.exact}};
    for (ChangeKind kind = CHANGE_SET; kind <= CHANGE_FOLLOW; kind++) {
        if (!read_changes(self, keys.changes[kind], kind, &line.step)) {
            return false;
        }
    }
    return add_line(self, line, node->place);
}

static bool read_cold_start(ScriptReader *self, const Node *node) {
    uint32_t when = 0;
    return fields_read(node, COLD_START_FIELDS, "a cold start", &when, self->diagnostic) &&
           add_line(self, (ScriptLine){.kind = SCRIPT_COLD_START + when}, node->place);
}

static bool has_key(const Node *node, const char *key) {
    return node->kind == NODE_MAP && node_get(node, key) != NULL;
}

static bool is_repeat(const Node *node) {
    return has_key(node, "repeat") || has_key(node, "steps");
}

static bool read_line(ScriptReader *self, const Node *node) {
    return has_key(node, "cold_start") ? read_cold_start(self, node) : read_step(self, node);
}

static bool check_not_empty(const ScriptReader *self, const Node *steps) {
    return steps->count > 0 ||
           diagnostic_fail(self->diagnostic, steps->place, "'steps' needs at least one step");
}

static bool read_repeat(ScriptReader *self, const Node *node) {
    RepeatKeys keys = {0};
    const uint32_t first = self->script->count;
    bool good = fields_read(node, REPEAT_FIELDS, "a repeat", &keys, self->diagnostic) &&
                check_not_empty(self, keys.steps);
    for (uint32_t i = 0; good && i < keys.steps->count; i++) {
        const Node *item = keys.steps->items[i];
        good = is_repeat(item)
                   ? diagnostic_fail(self->diagnostic, item->place, "a repeat cannot hold another")
                   : read_line(self, item);
    }
    const uint32_t period = self->script->count - first;
    for (uint64_t i = 0; good && i < (uint64_t)period * (keys.times - 1); i++) {
        good = add_line(self, self->script->lines[first + i], node->place);
    }
    return good;
}

static bool read_steps(ScriptReader *self, const Node *steps) {
    TestScript *script = self->script;
    bool good = check_not_empty(self, steps) &&
                add_line(self, (ScriptLine){.kind = SCRIPT_COLD_START}, steps->place);
    for (uint32_t i = 0; good && i < steps->count; i++) {
        const Node *item = steps->items[i];
        good = is_repeat(item) ? read_repeat(self, item) : read_line(self, item);
    }
    /* The first cold start goes without saying. */
    if (good && script->lines[1].kind != SCRIPT_STEP) {
        memmove(script->lines, script->lines + 1, --script->count * sizeof(ScriptLine));
    }
    return good;
}

static bool read_root(ReplayFile *self, const Node *root, const Layout *layout,
                      Diagnostic *diagnostic) {
    FileKeys keys = {0};
    if (!fields_check_format(root, "a replay file", diagnostic) ||
        !fields_read(root, FILE_FIELDS, "a replay file", &keys, diagnostic) ||
        !controller_choice_find(layout, keys.controller->text, false, keys.controller->place,
                                diagnostic, &self->controller) ||
        (keys.requirement != NULL &&
         !field_name(keys.requirement, self->requirement, diagnostic))) {
        return false;
    }
    self->controller_place = keys.controller->place;
    self->requirement_place = node_place(root, "requirement");
    self->script.clock_us = keys.clock_us;
    ScriptReader reader = {layout_controller(layout, self->controller), &self->script,
                           keys.clock_us, diagnostic};
    return read_steps(&reader, keys.steps);
}

bool replay_file_read(ReplayFile *self, const TextFile *file, const Layout *layout,
                      Diagnostic *diagnostic) {
    *self = (ReplayFile){0};
    Document document = {0};
    const bool good = document_parse(&document, file, diagnostic) &&
                      read_root(self, document.root, layout, diagnostic);
    document_release(&document);
    return good;
}

void replay_file_release(ReplayFile *self) {
    test_script_release(&self->script);
}
