#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/benchfile/benchfile.h"

void fuzz_abort(const char *file, int line, const char *what) {
    fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, what);
    abort();
}

char *fuzz_text(const uint8_t *bytes, size_t size) {
    TextFile file;
    Diagnostic diagnostic;
    const bool decoded = text_file_decode(&file, "", (const char *)bytes, size, &diagnostic);
    char *text = decoded ? memory_text(file.text) : NULL;
    text_file_release(&file);
    return text;
}

void fuzz_check_refusal(const Diagnostic *diagnostic, const char *file) {
    const char *message = diagnostic->text;
    char *text = fuzz_text((const uint8_t *)message, strlen(message));
    if (text == NULL || strpbrk(text, "\n\r\033") != NULL || strstr(text, file) != text) {
        fuzz_abort(__FILE__, __LINE__, message);
    }
    free(text);
}

bool fuzz_load_bench(Bench *bench, const char *text, size_t size) {
    TextFile file;
    Diagnostic diagnostic;
    const bool loaded = text_file_decode(&file, "/dev/null/input", text, size, &diagnostic) &&
                        benchfile_load(bench, &file, fuzz_layout(), &diagnostic);
    if (!loaded) {
        fuzz_check_refusal(&diagnostic, "/");
    }
    text_file_release(&file);
    return loaded;
}

void fuzz_mend_checksum(uint8_t *bytes, size_t size) {
    uint32_t sum = 0xFFFF;
    for (size_t bit = 0; bit + 16 < 8 * size; bit++) {
        sum = sum >> 1 ^ ((sum ^ (uint32_t)bytes[bit / 8] >> bit % 8) & 1 ? 0xA001 : 0);
    }
    if (size >= 2) {
        bytes[size - 2] = (uint8_t)sum;
        bytes[size - 1] = (uint8_t)(sum >> 8);
    }
}

void fuzz_hang_up(int descriptor) {
    const struct linger at_once = {.l_onoff = 1};
    setsockopt(descriptor, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    close(descriptor);
}
