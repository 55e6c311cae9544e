/* CURVE key pairs on disk: the secret key in PATH and the public one in PATH.pub, each as one line
 * of 40 Z85 characters. */
#pragma once

#include "sim/base/reason.h"

#define KEY_PUBLIC_SUFFIX ".pub"

enum { KEY_SIZE = 32, KEY_TEXT_SIZE = 41 };

typedef struct {
    char text[KEY_TEXT_SIZE];
} CurveKey;

/* Makes a new pair, with the secret file readable by its owner only. Never overwrites. If a file
 * could not be written, errno says why. */
bool keys_generate(const char *path, CurveKey *public_key, Reason *why);

/* Both take the path that was given to keys_generate. */
bool keys_read_secret(const char *path, CurveKey *key, Reason *why);
bool keys_read_public(const char *path, CurveKey *key, Reason *why);
