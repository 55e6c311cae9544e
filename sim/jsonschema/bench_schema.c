/* The JSON Schema of a bench file: its key tables, and what they leave to its reader. */
#include "bridge/bench/transport.h"
#include "sim/benchfile/benchfile.h"
#include "sim/jsonschema/field_schema.h"
#include "sim/jsonschema/jsonschema.h"

json_t *jsonschema_of_bench(void) {
    json_t *self = jsonschema_of_file(BENCH_FIELDS, "railhil bench file");
    jsonschema_add(jsonschema_at(self, "devices"), json_pack("{si}", "minItems", 1));
    const char *transport_keys[TRANSPORT_COUNT + 1] = {0};
    for (TransportKind kind = 0; kind < TRANSPORT_COUNT; kind++) {
        transport_keys[kind] = TRANSPORTS[kind].key;
    }
    jsonschema_demand_one(jsonschema_entry_at(self, "devices"), transport_keys);
    jsonschema_add(jsonschema_at(self, "devices.controls"),
                   json_pack("{s[sss] s{s[ss]} si ss}", "type", "array", "string", "integer",
                             "items", "type", "string", "integer", "minItems", 1, "description",
                             "ids of blocks, stations and crossings"));
    jsonschema_add(
        jsonschema_at(self, "devices.points"),
        json_pack("{s[ss] s{ss} s{s[ss]} ss}", "type", "object", "string", "propertyNames",
                  "pattern", "^[^.]+\\.[^.]", "additionalProperties", "type", "string", "integer",
                  "description",
                  "lines such as 'B2.detector: holding 0', or the path of a CSV I/O list"));
    jsonschema_add(jsonschema_at(self, "devices.requirements"),
                   json_pack("{s[ss] s{ss} ss}", "type", "string", "array", "items", "type",
                             "string", "description",
                             "the path of a requirement file, or a list of such paths"));
    jsonschema_add(jsonschema_at(self, "devices.waive"),
                   json_pack("{s{s[ss] si} ss}", "additionalProperties", "type", "string", "number",
                             "minLength", 1, "description",
                             "lines such as 'B13: The cabinet is watched by another system'"));
    return self;
}
