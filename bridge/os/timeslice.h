/* A thread with a short time slice gets the processor sooner when it wakes, and no more of it. */
#pragma once

#include <stdbool.h>

/* Asks for the shortest slice for the calling thread and those it starts, or for the default one.
 * Needs no privilege. Does nothing before Linux 6.12, or under a real-time policy. */
void timeslice_set_short(bool wanted);
