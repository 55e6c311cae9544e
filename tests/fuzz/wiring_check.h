/* What must hold of any wiring that was accepted. */
#pragma once

#include "bridge/bench/pointmap.h"
#include "tests/fuzz/fuzz.h"

/* The requests lie within the tables, and reach every point. */
static inline void check_plan(const BenchDevice *device, Flow flow) {
    const bool writes = (flow == FLOW_INPUTS) == (device->role == ROLE_CLIENT);
    RequestPlan plan;
    REQUIRE(pointmap_plan(device, flow, writes ? ACCESS_WRITE : ACCESS_READ, &plan));
    for (uint32_t i = 0; i < device->point_count; i++) {
        bool reached = device->points[i].flow != flow;
        for (const ModbusSpan *span = plan.spans; !reached && span < plan.spans + plan.count;
             span++) {
            REQUIRE(span->count > 0 && span->address + span->count <= TABLE_SIZE);
            REQUIRE(!writes || table_is_writable(span->table));
            reached = span_holds(*span, device->points[i].at);
        }
        REQUIRE(reached);
    }
    pointmap_plan_release(&plan);
}

static inline void check_wiring(const Bench *bench) {
    for (uint32_t i = 0; i < bench->device_count; i++) {
        check_plan(&bench->devices[i], FLOW_INPUTS);
        check_plan(&bench->devices[i], FLOW_OUTPUTS);
    }
}
