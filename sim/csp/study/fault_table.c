/* Reads a fault table: a YAML file that chooses deviations and names them. */
#include <string.h>

#include "sim/csp/lang/eval.h"
#include "sim/csp/study/study.h"
#include "sim/input/fields.h"

typedef struct {
    // cppcheck-suppress unusedStructMember ; fields_check_format reads it
    const Node *format;
    const Node *faults;
} Table;

typedef struct {
    char id[NAME_SIZE];
    const Node *component;
    uint32_t deviation;
    const Node *event;
    const Node *other;
    const Node *cause;
} Row;

static const Field TABLE_FIELDS[] = {
    {"format", FIELD_ANY, offsetof(Table, format), .required = true},
    {"faults", FIELD_LIST, offsetof(Table, faults), .required = true},
    {0},
};

static const Field ROW_FIELDS[] = {
    {"id", FIELD_NAME, offsetof(Row, id), .required = true},
    {"component", FIELD_SCALAR, offsetof(Row, component), .required = true},
    {"deviation", FIELD_CHOICE, offsetof(Row, deviation), .required = true,
     .choices = DEVIATION_NAMES},
    {"event", FIELD_SCALAR, offsetof(Row, event), .required = true},
    {"as", FIELD_SCALAR, offsetof(Row, other), .required = false},
    {"cause", FIELD_SCALAR, offsetof(Row, cause), .required = false},
    {0},
};

typedef struct {
    CspModel *model;
    CspExpr *expr;
    CspEvent event;
} EventLookup;

static void evaluate_event(void *context) {
    EventLookup *self = context;
    self->event = csp_event(self->model, csp_evaluate(self->model, self->expr), self->expr->place);
}

static Place text_place(const Node *node) {
    return (Place){node->place.file, node->place.line, node->place.column + node->quoted};
}

static bool read_event(CspModel *model, const Node *node, CspEvent *event, Diagnostic *diagnostic) {
    EventLookup lookup = {model,
                          csp_model_expression(model, node->text, text_place(node), diagnostic), 0};
    const bool ok =
        lookup.expr != NULL && csp_attempt(model, evaluate_event, &lookup, diagnostic) == CSP_DONE;
    *event = lookup.event;
    return ok;
}

static bool read_deviation(const CspStudy *self, const Row *row, CspFault *fault,
                           Diagnostic *diagnostic) {
    const CspComponent *component = &self->components[fault->component];
    Deviation *deviation = &fault->deviation;
    deviation->kind = row->deviation;
    if (!read_event(self->model, row->event, &deviation->event, diagnostic)) {
        return false;
    }
    if (!csp_component_does(component, deviation->event)) {
        return diagnostic_fail(diagnostic, row->event->place,
                               "%s never does %s, so this fault would change nothing",
                               component->name, row->event->text);
    }
    deviation->is_input = component->is_input[csp_event_channel(self->model, deviation->event)];
    if ((row->other != NULL) != (deviation->kind == DEVIATION_WRONG_VALUE)) {
        return diagnostic_fail(
            diagnostic, (row->other ? row->other : row->event)->place,
            "wrong_value needs 'as', the other event; no other deviation has it");
    }
    if (row->other == NULL) {
        return true;
    }
    return read_event(self->model, row->other, &deviation->other, diagnostic) &&
           (deviation->other != deviation->event ||
            diagnostic_fail(diagnostic, row->other->place, "'as' must be another event"));
}

static CspStatus read_row(CspStudy *self, const Node *node, Diagnostic *diagnostic) {
    Row row = {0};
    if (!fields_read(node, ROW_FIELDS, "a fault", &row, diagnostic)) {
        return CSP_REFUSED;
    }
    for (uint32_t i = 0; i < self->fault_count; i++) {
        if (strcmp(self->faults[i].id, row.id) == 0) {
            diagnostic_fail(diagnostic, node_place(node, "id"),
                            "there is a fault '%s' already; give each its own id", row.id);
            return CSP_REFUSED;
        }
    }
    CspFault fault = {.id = row.id, .cause = row.cause != NULL ? row.cause->text : NULL};
    const CspStatus status = csp_study_component(
        self, row.component->text, text_place(row.component), &fault.component, diagnostic);
    if (status != CSP_DONE) {
        return status;
    }
    if (!read_deviation(self, &row, &fault, diagnostic)) {
        return CSP_REFUSED;
    }
    csp_study_add(self, fault);
    return CSP_DONE;
}

CspStatus csp_study_read_table(CspStudy *self, const char *path, Diagnostic *diagnostic) {
    Document document = {0};
    Table table = {0};
    const bool ok = text_file_read(&self->table, path, diagnostic) &&
                    document_parse(&document, &self->table, diagnostic) &&
                    fields_check_format(document.root, "a fault table", diagnostic) &&
                    fields_read(document.root, TABLE_FIELDS, "a fault table", &table, diagnostic) &&
                    (table.faults->count > 0 ||
                     diagnostic_fail(diagnostic, table.faults->place, "list at least one fault"));
    CspStatus status = ok ? CSP_DONE : CSP_REFUSED;
    for (uint32_t i = 0; status == CSP_DONE && i < table.faults->count; i++) {
        status = read_row(self, table.faults->items[i], diagnostic);
    }
    document_release(&document);
    return status;
}
