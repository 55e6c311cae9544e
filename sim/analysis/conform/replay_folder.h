/* Puts counterexamples into a folder, as replay files. */
#pragma once

#include "sim/analysis/conform/conform.h"

/* Makes the folder if it is not there. Fails unless files can be made in it. */
bool replay_folder_prepare(const char *folder, Diagnostic *diagnostic);

/* Writes those of a test as CONTROLLER-REQUIREMENT.yaml, and notes each path with its
 * counterexample. A file with another text stays, and the new one gets a number. */
bool replay_folder_write(const char *folder, Conform *conform, Diagnostic *diagnostic);

/* The same for those that a test's evidence keeps. Adds the paths to `written`. */
bool replay_folder_extract(const char *folder, const char *evidence_path, TextList *written,
                           Diagnostic *diagnostic);
