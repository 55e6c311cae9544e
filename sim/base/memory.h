/* Allocation for the time before a run starts, when the only answer to failure is to stop. */
#pragma once

#include "plant/core/basics.h"

/* Names the function that ends the program when memory has run out. Call it before any thread is
 * started. Without one, or if it returns, the program aborts. */
void memory_on_exhaustion(void (*handler)(void));

/* Passes a pointer on; if it is NULL, ends the program in that way. */
void *memory_checked(void *pointer) __attribute__((returns_nonnull));

/* A zeroed array, which may be empty. Free it with free(). */
void *memory_array(size_t count, size_t size) __attribute__((returns_nonnull));

/* Returns `array`, moved if need be, with room for a zeroed item at index `count`. The array must
 * have been grown by this function alone, from NULL. */
void *memory_grow(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

char *memory_text(const char *text) __attribute__((returns_nonnull));
