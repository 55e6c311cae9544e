/* Takes a run's record off the engine's thread. A thread of its own writes each batch to the
 * evidence, and only then announces the findings, breaches and notes in it.
 *
 * The engine waits only if it fills one batch while the last is still being written: in a run at
 * full speed, or if the disk has stalled. */
#pragma once

#include "sim/evidence/evidence.h"

/* Called on the recorder's thread. */
typedef struct {
    void *context;
    void (*finding_report)(void *context, const FindingReport *finding_report);
    void (*note)(void *context, const RunNote *note);
    void (*breach)(void *context, const BreachReport *breach); /* may be NULL */
} RecorderListener;

typedef struct Recorder Recorder;

/* With `evidence` NULL it only announces. The evidence is the recorder's until it is closed. */
Recorder *recorder_open(Evidence *evidence, RecorderListener recorder_listener);

/* Writes and announces what is left, and frees the recorder. */
void recorder_close(Recorder *self);

void recorder_event(Recorder *self, const Event *event);

/* Copies it, with the first `slot_count` of its values. */
void recorder_stimulus(Recorder *self, const Stimulus *stimulus, uint32_t slot_count);

void recorder_finding_report(Recorder *self, const FindingReport *finding_report);

void recorder_watch_mark(Recorder *self, const WatchMark *mark);

void recorder_breach(Recorder *self, const BreachReport *breach);

/* Fills in the note's clock time and its count of stimuli. */
void recorder_note(Recorder *self, const RunNote *note);

/* Hands over what has been added, unless the writer is busy. With `urgent_only`, only if there is
 * something to announce. Never waits. */
void recorder_flush(Recorder *self, bool urgent_only);

/* Whether the evidence could not be written. Nothing is announced from then on. */
bool recorder_failed(const Recorder *self);
