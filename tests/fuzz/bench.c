/* A bench file. It is only read: nothing that it names is opened. */
#include <string.h>

#include "sim/benchfile/controller_requirements.h"
#include "sim/input/document.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/wiring_check.h"

/* A relative path leads nowhere, since the bench file is said to lie below /dev/null. */
static bool names_a_real_list(const char *bytes, size_t size) {
    TextFile file;
    Document document = {0};
    Diagnostic ignored;
    const bool parsed = text_file_decode(&file, "", bytes, size, &ignored) &&
                        document_parse(&document, &file, &ignored);
    const Node *devices = parsed ? node_get(document.root, "devices") : NULL;
    bool found = false;
    for (uint32_t i = 0; devices != NULL && i < devices->count; i++) {
        const Node *points = node_get(devices->items[i], "points");
        found = found || (points != NULL && points->kind == NODE_SCALAR && points->text[0] == '/');
    }
    document_release(&document);
    text_file_release(&file);
    return found;
}

/* As from evidence, so that no file is opened. */
static void load_requirements(const Bench *bench, const char *bytes, size_t size) {
    static char OWN[] = "format: 1\nkind: block\nrequirements:\n- {id: R1, class: safety, "
                        "text: Quiet., rules: [{while: run, must: alarms == 0}]}\n";
    static char PATH[] = "/dev/null/own.yaml";
    const RequirementSource source = {REQUIREMENT_SOURCE_BENCH, {PATH, OWN, strlen(OWN)}};
    TextFile file;
    Diagnostic diagnostic;
    BenchRequirements requirements = {0};
    const RequirementsRequest request = {fuzz_layout(), SECOND_US,           bench,
                                         &file,         .recorded = &source, .recorded_count = 1};
    if (text_file_decode(&file, "/dev/null/input", bytes, size, &diagnostic) &&
        !bench_requirements_load(&requirements, &request, &diagnostic)) {
        fuzz_check_refusal(&diagnostic, "/");
    }
    bench_requirements_release(&requirements);
    text_file_release(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *text = (const char *)bytes;
    Bench bench;
    if (!names_a_real_list(text, size) && fuzz_load_bench(&bench, text, size)) {
        check_wiring(&bench);
        load_requirements(&bench, text, size);
        bench_release(&bench);
    }
    return 0;
}
