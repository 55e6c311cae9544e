#include "sim/benchfile/controller_requirements.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/benchfile/device.h"

const char *const REQUIREMENT_SOURCE_ROLES[REQUIREMENT_SOURCE_KINDS] = {
    "built_in_requirements", "requirements", "extra_requirements"};

/* A user's file, and the controllers that it is meant for. */
typedef struct {
    uint32_t source;
    uint32_t device; /* NO_INDEX for every controller of its kind */
    const ControllerType *type;
} FileUse;

typedef struct {
    BenchRequirements *result;
    const RequirementsRequest *request;
    Diagnostic *diagnostic;
    DeviceRequirementKeys *keys; /* by device */
    FileUse *uses;
    uint32_t use_count;
} RequirementsReader;

static uint32_t find_source(const RequirementSource *sources, uint32_t count,
                            RequirementSourceKind kind, const char *path) {
    for (uint32_t i = 0; i < count; i++) {
        if (sources[i].kind == kind && strcmp(sources[i].file.path, path) == 0) {
            return i;
        }
    }
    return NO_INDEX;
}

/* NULL if the record has no such text. */
static const char *recorded_text(const RequirementsRequest *request, RequirementSourceKind kind,
                                 const char *path) {
    if (request->recorded == NULL) {
        return NULL;
    }
    const uint32_t index = find_source(request->recorded, request->recorded_count, kind, path);
    return index != NO_INDEX ? request->recorded[index].file.text : NULL;
}

/* Adds a source unless it is there already. With `text` NULL, the file is read. */
static bool keep_source(BenchRequirements *result, RequirementSourceKind kind, const char *path,
                        const char *text, Diagnostic *diagnostic, uint32_t *index) {
    *index = find_source(result->sources, result->source_count, kind, path);
    if (*index != NO_INDEX) {
        return true;
    }
    *index = result->source_count++;
    result->sources = memory_grow(result->sources, *index, sizeof *result->sources);
    RequirementSource *source = &result->sources[*index];
    source->kind = kind;
    return text != NULL ? text_file_decode(&source->file, path, text, strlen(text), diagnostic)
                        : text_file_read(&source->file, path, diagnostic);
}

static bool is_wanted(const RequirementsRequest *request, uint32_t controller) {
    return bench_device_of(request->bench, controller) != NO_INDEX ||
           (request->also != NULL && request->also[controller]);
}

static bool applies_to(const RequirementsRequest *request, const FileUse *use,
                       uint32_t controller) {
    return layout_controller(request->layout, controller)->type == use->type &&
           (use->device == NO_INDEX ? is_wanted(request, controller)
                                    : use->device == bench_device_of(request->bench, controller));
}

static bool check_use(const RequirementsReader *self, const FileUse *use, Place place) {
    const RequirementsRequest *request = self->request;
    const char *path = self->result->sources[use->source].file.path;
    for (uint32_t i = 0; i < self->use_count; i++) {
        if (self->uses[i].source == use->source && self->uses[i].device == use->device) {
            return diagnostic_fail(self->diagnostic, place, "%s is named twice", path);
        }
    }
    for (uint32_t i = 0; i < layout_controller_count(request->layout); i++) {
        if (applies_to(request, use, i)) {
            return true;
        }
    }
    if (use->device == NO_INDEX) {
        return diagnostic_fail(self->diagnostic, place,
                               "these are the requirements of a %s, and no %s is being tested",
                               use->type->name, use->type->name);
    }
    return diagnostic_fail(
        self->diagnostic, place, "%s has the requirements of a %s, and device '%s' controls no %s",
        path, use->type->name, request->bench->devices[use->device].name, use->type->name);
}

/* `place` is where the file is named. */
static bool use_file(RequirementsReader *self, const char *path, uint32_t device, Place place) {
    const RequirementSourceKind kind =
        device != NO_INDEX ? REQUIREMENT_SOURCE_BENCH : REQUIREMENT_SOURCE_EXTRA;
    const char *text = recorded_text(self->request, kind, path);
    if (self->request->recorded != NULL && text == NULL) {
        return diagnostic_fail(self->diagnostic, place, "the record lacks the text of %s", path);
    }
    FileUse use = {.device = device};
    Diagnostic cause;
    if (!keep_source(self->result, kind, path, text, &cause, &use.source)) {
        *self->diagnostic = cause;
        return device != NO_INDEX && self->result->sources[use.source].file.text == NULL &&
               diagnostic_fail(self->diagnostic, place, "the requirement file %s", cause.text);
    }
    if (!requirement_file_kind(&self->result->sources[use.source].file, &use.type,
                               self->diagnostic) ||
        !check_use(self, &use, place)) {
        return false;
    }
    self->uses = memory_grow(self->uses, self->use_count, sizeof use);
    self->uses[self->use_count++] = use;
    return true;
}

static bool use_named_file(RequirementsReader *self, const Node *name, uint32_t device) {
    const BenchReader bench_reader = {.file = self->request->bench_file,
                                      .diagnostic = self->diagnostic};
    char path[BENCH_PATH_SIZE];
    if (name->kind != NODE_SCALAR || node_is_empty(name)) {
        return diagnostic_fail(self->diagnostic, name->place,
                               "'requirements' must be the path of a requirement file, or a list "
                               "of such paths");
    }
    return bench_reader_path(&bench_reader, name, path) &&
           use_file(self, path, device, name->place);
}

static bool use_files_of_device(RequirementsReader *self, uint32_t device) {
    const Node *files = self->keys[device].files;
    if (files == NULL || files->kind != NODE_LIST) {
        return files == NULL || use_named_file(self, files, device);
    }
    for (uint32_t i = 0; i < files->count; i++) {
        if (!use_named_file(self, files->items[i], device)) {
            return false;
        }
    }
    return true;
}

static bool use_extra_files(RequirementsReader *self) {
    const RequirementsRequest *request = self->request;
    bool ok = true;
    for (uint32_t i = 0; ok && i < request->recorded_count; i++) {
        const char *path = request->recorded[i].file.path;
        ok = request->recorded[i].kind != REQUIREMENT_SOURCE_EXTRA ||
             use_file(self, path, NO_INDEX, (Place){.file = path});
    }
    for (const char *const *path = request->extra_paths;
         ok && request->recorded == NULL && path != NULL && *path != NULL; path++) {
        ok = use_file(self, *path, NO_INDEX, (Place){.file = *path});
    }
    return ok;
}

static bool load_set(RequirementsReader *self, uint32_t controller, RequirementSet *set) {
    const RequirementsRequest *request = self->request;
    const ControllerType *type = layout_controller(request->layout, controller)->type;
    const char *built_in = request->recorded != NULL
                               ? recorded_text(request, REQUIREMENT_SOURCE_BUILT_IN, type->name)
                               : requirement_built_in_text(type);
    uint32_t source = 0;
    if (built_in != NULL && !keep_source(self->result, REQUIREMENT_SOURCE_BUILT_IN, type->name,
                                         built_in, self->diagnostic, &source)) {
        return false;
    }
    TextFile files[REQUIREMENT_MAX_FILES];
    uint32_t count = 0;
    for (const FileUse *use = self->uses; use < self->uses + self->use_count; use++) {
        const TextFile *file = &self->result->sources[use->source].file;
        if (!applies_to(request, use, controller)) {
            continue;
        }
        if (count == REQUIREMENT_MAX_FILES) {
            return diagnostic_fail(self->diagnostic, (Place){.file = file->path},
                                   "%s has more than %d requirement files; join some of them",
                                   layout_name(request->layout, controller), REQUIREMENT_MAX_FILES);
        }
        files[count++] = *file;
    }
    return requirement_set_load_over(set, request->layout, controller, request->reaction_us,
                                     built_in, files, count, self->diagnostic);
}

/* NULL for a device that carries every point by name. */
static uint32_t *wiring_of(const BenchDevice *device, const Controller *controller) {
    if (!transport_of(device)->maps_points) {
        return NULL;
    }
    uint32_t *wiring = memory_array(controller->slot_count, sizeof *wiring);
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        if (point->controller == controller->number) {
            wiring[point->wire - controller->first_wire] |=
                point->contact == NO_INDEX ? JUDGE_WIRED_WHOLE : 1U << point->contact;
        }
    }
    return wiring;
}

static bool add_controller(RequirementsReader *self, uint32_t controller) {
    BenchRequirements *result = self->result;
    const Bench *bench = self->request->bench;
    result->controllers =
        memory_grow(result->controllers, result->count, sizeof *result->controllers);
    ControllerRequirements *added = &result->controllers[result->count++];
    added->device = bench_device_of(bench, controller);
    added->plan.tolerance = JUDGE_DEFAULT_TOLERANCE;
    if (!load_set(self, controller, &added->set)) {
        return false;
    }
    added->plan.waivers = memory_array(added->set.count, sizeof(char *));
    if (added->device != NO_INDEX) {
        added->plan.tolerance = self->keys[added->device].timer_tolerance;
        added->plan.wiring = wiring_of(&bench->devices[added->device], added->set.controller);
    }
    return true;
}

/* For each of the device's controllers that has such a requirement. */
static bool waive(const RequirementsReader *self, uint32_t device, const Node *id,
                  const Node *reason) {
    if (reason->kind != NODE_SCALAR || node_is_empty(reason)) {
        return diagnostic_fail(self->diagnostic, id->place,
                               "'%.60s' is waived without a reason; write 'ID: the reason', and "
                               "inside {...} quote a reason that holds a comma",
                               id->text);
    }
    Suggestion suggestion = suggestion_for(id->text);
    TextList offered = {0};
    bool found = false;
    for (uint32_t i = 0; i < self->result->count; i++) {
        const ControllerRequirements *each = &self->result->controllers[i];
        for (uint32_t index = 0; each->device == device && index < each->set.count; index++) {
            const char *candidate = each->set.requirements[index].id;
            if (strcasecmp(candidate, id->text) == 0) {
                ((char **)each->plan.waivers)[index] = memory_text(reason->text);
                found = true;
            } else if (!text_list_has(&offered, candidate)) {
                text_list_add(&offered, candidate);
                suggestion_offer(&suggestion, candidate);
            }
        }
    }
    text_list_release(&offered);
    return found || suggestion_fail(&suggestion, self->diagnostic, id->place, "requirement");
}

static bool read_devices(RequirementsReader *self, const Node *devices) {
    for (uint32_t device = 0; device < self->request->bench->device_count; device++) {
        if (!device_read_requirement_keys(devices->items[device], &self->keys[device],
                                          self->diagnostic) ||
            !use_files_of_device(self, device)) {
            return false;
        }
    }
    return true;
}

static bool read_all(RequirementsReader *self, Document *document) {
    const RequirementsRequest *request = self->request;
    const uint32_t device_count = request->bench->device_count;
    bool ok =
        (device_count == 0 || (document_parse(document, request->bench_file, self->diagnostic) &&
                               read_devices(self, node_get(document->root, "devices")))) &&
        use_extra_files(self);
    for (uint32_t i = 0; ok && i < layout_controller_count(request->layout); i++) {
        ok = !is_wanted(request, i) || add_controller(self, i);
    }
    for (uint32_t device = 0; ok && device < device_count; device++) {
        const Node *waivers = self->keys[device].waivers;
        for (uint32_t i = 0; ok && waivers != NULL && i < waivers->count; i++) {
            ok = waive(self, device, waivers->keys[i], waivers->items[i]);
        }
    }
    return ok;
}

bool bench_requirements_load(BenchRequirements *self, const RequirementsRequest *request,
                             Diagnostic *diagnostic) {
    *self = (BenchRequirements){0};
    RequirementsReader reader = {
        .result = self,
        .request = request,
        .diagnostic = diagnostic,
        .keys = memory_array(request->bench->device_count, sizeof(DeviceRequirementKeys))};
    Document document = {0};
    const bool ok = read_all(&reader, &document);
    document_release(&document);
    free(reader.keys);
    free(reader.uses);
    if (!ok) {
        bench_requirements_release(self);
    }
    return ok;
}

const ControllerRequirements *bench_requirements_of(const BenchRequirements *self,
                                                    uint32_t controller) {
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->controllers[i].set.controller->number == controller) {
            return &self->controllers[i];
        }
    }
    return NULL;
}

void bench_requirements_release(BenchRequirements *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        ControllerRequirements *each = &self->controllers[i];
        for (uint32_t index = 0; each->plan.waivers != NULL && index < each->set.count; index++) {
            free((void *)each->plan.waivers[index]);
        }
        free((void *)each->plan.waivers);
        free((void *)each->plan.wiring);
        requirement_set_release(&each->set);
    }
    for (uint32_t i = 0; i < self->source_count; i++) {
        text_file_release(&self->sources[i].file);
    }
    free(self->controllers);
    free(self->sources);
    *self = (BenchRequirements){0};
}
