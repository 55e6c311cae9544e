/* The part of the evidence that says what was run, and what the trace's numbers mean. */
#include "bridge/bench/transport.h"
#include "sim/evidence/evidence.h"
#include "sim/evidence/recorded_bench.h"
#include "sim/wording/narration.h"

static void write_source(Sql *sql, const char *role, const char *path, const char *text) {
    sql_run(sql, "INSERT INTO sources (role, path, text) VALUES (?, ?, ?)", "sss", role, path,
            text);
}

static void write_sources(Sql *sql, const EvidenceHeading *heading) {
    write_source(sql, "scenario", heading->scenario->file.path, heading->scenario->file.text);
    for (const char *const *text = heading->injections; *text != NULL; text++) {
        write_source(sql, "injection", NULL, *text);
    }
    if (heading->bench_file != NULL) {
        write_source(sql, "bench", heading->bench_file->path, heading->bench_file->text);
    }
    for (uint32_t i = 0; i < heading->bench->device_count; i++) {
        const BenchDevice *device = &heading->bench->devices[i];
        char endpoint[2 * BENCH_PATH_SIZE];
        if (device->io_list_text != NULL) {
            write_source(sql, "io_list", device->io_list_path, device->io_list_text);
        }
        sql_run(sql,
                "INSERT INTO devices (name, role, endpoint, unit, period_us, notes)"
                " VALUES (?, ?, ?, ?, ?, ?)",
                "sssuis", device->name, ROLE_NAMES[device->role],
                bench_endpoint_text(device, endpoint, sizeof endpoint), (uint32_t)device->unit,
                device->period_us, device->notes);
    }
    if (heading->bench->device_count > 0) {
        recorded_bench_write_requirements(sql, heading->requirements);
    }
}

static void write_entity(Sql *sql, const Layout *layout, uint32_t entity, const char *kind,
                         const char *device) {
    sql_run(sql, "INSERT INTO entities VALUES (?, ?, ?, ?)", "usss", entity,
            layout_name(layout, entity), kind, device);
}

static void write_entities(Sql *sql, const Layout *layout, const Bench *bench) {
    for (uint32_t entity = 0; entity < layout_controller_count(layout); entity++) {
        const uint32_t device = bench_device_of(bench, entity);
        write_entity(sql, layout, entity, layout_controller(layout, entity)->type->name,
                     device != NO_INDEX ? bench->devices[device].name : NULL);
    }
    for (uint32_t train = 0; train < layout->train_count; train++) {
        write_entity(sql, layout, layout_train(layout, train), "train", NULL);
    }
}

void evidence_write_faults(Evidence *self, uint32_t count) {
    const Layout *layout = &self->scenario->experiment.layout;
    for (; self->faults_written < count; self->faults_written++) {
        const FaultSpec *fault = &layout->faults[self->faults_written];
        char target[2 * NAME_SIZE];
        fault_target(layout, fault, target, sizeof target);
        sql_run(&self->sql, "INSERT INTO faults VALUES (?, ?, ?, ?, ?)", "ussss",
                self->faults_written, fault->id, target, fault->mode->name,
                CHART_NAMES[fault->chart]);
        if (fault->mode->effect == FAULT_EFFECT_PARTS) {
            write_entity(&self->sql, layout, layout_train(layout, fault->wagons), "wagons", NULL);
        }
    }
}

static const char *object_of(const Event *event) {
    if (event_has_object(event)) {
        return "entity";
    }
    if (event->kind == EVENT_POINT) {
        return "point";
    }
    return event_is_motion(event) ? "position" : (event_is_railway(event) ? NULL : "fault");
}

static void write_point(Sql *sql, const ControllerType *type, uint32_t slot) {
    const PointSpec *point = &type->points[slot];
    const char *flow =
        slot < type->first_output ? "input" : (slot < type->first_field ? "output" : "field");
    if (point->name == NULL) {
        return;
    }
    sql_run(sql, "INSERT INTO points VALUES (?, ?, ?, ?, ?)", "sussu", type->name, slot,
            point->name, flow, (uint32_t)point->idle);
    for (uint32_t value = 0; point_value_name(point, (uint16_t)value) != NULL; value++) {
        sql_run(sql, "INSERT INTO value_names VALUES (?, ?, ?, ?)", "suus", type->name, slot, value,
                point->value_names[value]);
    }
}

static void write_vocabulary(Sql *sql) {
    for (uint32_t kind = 0; kind < EVENT_KIND_COUNT; kind++) {
        if (event_name(kind) != NULL) {
            sql_run(sql, "INSERT INTO event_kinds VALUES (?, ?, ?)", "uss", kind, event_name(kind),
                    object_of(&(Event){.kind = kind}));
        }
    }
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        for (uint32_t slot = 0; slot < (*type)->slot_count; slot++) {
            write_point(sql, *type, slot);
        }
    }
}

void evidence_write_heading(Evidence *self, const EvidenceHeading *heading) {
    const Experiment *experiment = &heading->scenario->experiment;
    sql_run(
        &self->sql,
        "INSERT INTO run (name, version, seed, speed, spare_faults, started_utc, status, verdict,"
        " revision) VALUES (?, ?, ?, nullif(?, 0), ?, strftime('%Y-%m-%dT%H:%M:%fZ'), "
        "'interrupted',"
        " 'inconclusive', ?)",
        "ssUduu", heading->scenario->name, heading->version, experiment->seed, heading->speed,
        experiment->layout.spare_faults, experiment->layout.revision);
    write_sources(&self->sql, heading);
    write_entities(&self->sql, &experiment->layout, heading->bench);
    evidence_write_faults(self, layout_faults_in_use(&experiment->layout));
    write_vocabulary(&self->sql);
}
