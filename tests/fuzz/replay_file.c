/* A replay file. What is read must come back the same once it has been written. */
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/conform/replay_file.h"
#include "tests/fuzz/fuzz.h"

enum { MOST_LINES_WRITTEN = 5000 };

static bool load(ReplayFile *replay, const char *text, size_t size) {
    TextFile file = {0};
    Diagnostic diagnostic;
    const bool loaded = text_file_decode(&file, "input", text, size, &diagnostic) &&
                        replay_file_read(replay, &file, fuzz_layout(), &diagnostic);
    if (!loaded) {
        fuzz_check_refusal(&diagnostic, "input:");
    }
    text_file_release(&file);
    return loaded;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    ReplayFile first = {0};
    ReplayFile second = {0};
    if (load(&first, (const char *)bytes, size) && first.script.count <= MOST_LINES_WRITTEN) {
        char *text =
            replay_file_text(fuzz_layout(), first.controller, first.requirement, &first.script);
        REQUIRE(load(&second, text, strlen(text)));
        REQUIRE(second.controller == first.controller);
        REQUIRE(second.script.clock_us == first.script.clock_us);
        REQUIRE(second.script.count == first.script.count);
        for (uint32_t i = 0; i < first.script.count; i++) {
            REQUIRE(script_lines_equal(&first.script.lines[i], &second.script.lines[i]));
        }
        free(text);
    }
    replay_file_release(&first);
    replay_file_release(&second);
    return 0;
}
