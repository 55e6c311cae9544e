/* Threads that leave signals to the program's own. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* Starts a thread that takes no signals. False if the system refuses. */
bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument);
