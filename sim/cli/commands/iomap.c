/* railhil iomap: prints the wiring list of a bench. */
#include <csv.h>
#include <stdio.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "plant/io/contacts.h"
#include "sim/benchfile/location.h"
#include "sim/benchfile/point_name.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/output/columns.h"
#include "sim/cli/output/device_output.h"

enum { DESCRIPTION_SIZE = 160 };

/* For a contact, the values that close it. */
static const char *describe(const MappedPoint *point, char text[DESCRIPTION_SIZE]) {
    const PointSpec *spec = point->spec;
    if (point->contact == NO_INDEX) {
        return spec->meaning;
    }
    if (spec->type != POINT_CHOICE) {
        return "closed while this alarm is raised";
    }
    snprintf(text, DESCRIPTION_SIZE, "closed for");
    const char *separator = " ";
    for (uint16_t value = 0; value <= point_max(spec); value++) {
        if ((contacts_encode(point->spec, value) >> point->contact & 1) != 0) {
            const size_t used = strlen(text);
            snprintf(text + used, DESCRIPTION_SIZE - used, "%s%s", separator,
                     spec->value_names[value]);
            separator = ", ";
        }
    }
    return text;
}

static void print_text(const BenchDevice *device, const Layout *layout) {
    device_print_heading(device, layout);
    if (!transport_of(device)->maps_points) {
        printf("  Every point travels by name.\n");
        return;
    }
    Columns columns = {.width = 5};
    columns_add(&columns, (const char *[]){"Point", "Direction", "Address", "Modicon", "Meaning"});
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        char name[POINT_NAME_SIZE];
        char address[LOCATION_TEXT_SIZE];
        char modicon[LOCATION_TEXT_SIZE];
        char description[DESCRIPTION_SIZE];
        columns_add(&columns,
                    (const char *[]){point_name(layout, point->wire, point->contact, name),
                                     device_point_direction(point), location_text(point, address),
                                     location_modicon(point->at, modicon),
                                     describe(point, description)});
    }
    columns_print(&columns);
}

static void print_cell(const char *text, char end) {
    if (strpbrk(text, ",\"") != NULL) {
        csv_fwrite(stdout, text, strlen(text));
    } else {
        fputs(text, stdout);
    }
    putchar(end);
}

static void print_csv(const BenchDevice *device, const Layout *layout) {
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        const ModbusLocation at = point->at;
        char name[POINT_NAME_SIZE];
        char modicon[LOCATION_TEXT_SIZE];
        char description[DESCRIPTION_SIZE];
        print_cell(device->name, ',');
        print_cell(point_name(layout, point->wire, point->contact, name), ',');
        printf("%s,%s,%u,%s,", device_point_direction(point), TABLE_NAMES[at.table], at.address,
               location_modicon(at, modicon));
        if (location_is_register_bit(at)) {
            printf("%u", at.bit);
        }
        printf(",%u,%s,", at.width, point->inverted ? "yes" : "no");
        print_cell(describe(point, description), '\n');
    }
}

static json_t *json_of(const Bench *bench, const Layout *layout) {
    json_t *devices = json_array();
    for (uint32_t index = 0; index < bench->device_count; index++) {
        const BenchDevice *device = &bench->devices[index];
        json_t *points = json_array();
        for (uint32_t i = 0; i < device->point_count; i++) {
            char description[DESCRIPTION_SIZE];
            json_t *point = device_point_json(device, &device->points[i], layout);
            json_object_set_new(point, "description",
                                json_string(describe(&device->points[i], description)));
            json_array_append_new(points, point);
        }
        json_t *object = device_json(device, layout);
        json_object_set_new(object, "points", points);
        json_array_append_new(devices, object);
    }
    return json_pack("{so}", "devices", devices);
}

static void print_map(const Arguments *arguments, const Bench *bench, const Layout *layout) {
    if (arguments_flag(arguments, "json")) {
        command_print_json(json_of(bench, layout));
    } else if (arguments_flag(arguments, "csv")) {
        printf("device,point,direction,table,address,modicon,bit,width,inverted,description\n");
        for (uint32_t i = 0; i < bench->device_count; i++) {
            print_csv(&bench->devices[i], layout);
        }
    } else {
        for (uint32_t i = 0; i < bench->device_count; i++) {
            fputs(i > 0 ? "\n" : "", stdout);
            print_text(&bench->devices[i], layout);
        }
    }
}

static ExitStatus run(const Arguments *arguments) {
    if (arguments_flag(arguments, "json") && arguments_flag(arguments, "csv")) {
        return command_error(arguments, EXIT_BAD_INPUT, "choose one of --csv and --json");
    }
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    print_map(arguments, &inputs.bench, inputs.layout);
    inputs_release(&inputs);
    return EXIT_PASS;
}

static const Option OPTIONS[] = {
    {"bench", "FILE", "the bench file", .required = true},
    {"csv", NULL, "print an I/O list, which 'points:' can name", .required = false},
    {"json", NULL, "print JSON", .required = false},
    {0},
};

const Command IOMAP_COMMAND = {
    .name = "iomap",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Print the wiring list of a bench",
    .description =
        "Each address is given as on the wire, from 0, and as a Modicon reference. Inputs and\n"
        "outputs are the controller's. No device is touched.",
    .example = "railhil iomap scenarios/plc/block.yaml --bench scenarios/bench/block.yaml --csv",
    .options = OPTIONS,
    .run = run,
};
