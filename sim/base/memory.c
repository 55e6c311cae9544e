#include "sim/base/memory.h"

#include <stdlib.h>
#include <string.h>

static void (*on_exhaustion)(void);

void memory_on_exhaustion(void (*handler)(void)) {
    on_exhaustion = handler;
}

void *memory_checked(void *pointer) {
    if (pointer == NULL) {
        if (on_exhaustion != NULL) {
            on_exhaustion();
        }
        abort();
    }
    return pointer;
}

void *memory_array(size_t count, size_t size) {
    return memory_checked(calloc(count ? count : 1, size));
}

void *memory_grow(void *array, size_t count, size_t size) {
    if ((count & (count - 1)) == 0) {
        array = memory_checked(reallocarray(array, count ? 2 * count : 1, size));
    }
    memset((char *)array + count * size, 0, size);
    return array;
}

char *memory_text(const char *text) {
    return memory_checked(strdup(text));
}
