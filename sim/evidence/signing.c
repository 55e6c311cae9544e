#include "sim/evidence/signing.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/input/text_file.h"

/* What is signed begins with this, so that the signature can stand for nothing else. */
#define MESSAGE_START "railhil evidence seal "

enum { KEY_BYTES = 32, LONGEST_WRAPPING = 16 };

typedef struct {
    const char *label;
    const char *wanted;
    mode_t mode;
    size_t wrapping_size;
    uint8_t wrapping[LONGEST_WRAPPING]; /* the DER that comes before the key */
} KeyForm;

// clang-format off
static const KeyForm SECRET = {"PRIVATE KEY", "secret key without a passphrase", 0600, 16,
  {0x30, 0x2e, 0x02, 0x01, 0x00, 0x30, 0x05, 0x06, 0x03, 0x2b, 0x65, 0x70, 0x04, 0x22, 0x04, 0x20}};
static const KeyForm PUBLIC = {"PUBLIC KEY", "public key", 0644, 12,
  {0x30, 0x2a, 0x30, 0x05, 0x06, 0x03, 0x2b, 0x65, 0x70, 0x03, 0x21, 0x00}};
// clang-format on

static void start_sodium(void) {
    if (sodium_init() < 0) {
        memory_checked(NULL);
    }
}

static PublicKeyText public_text(const uint8_t key[KEY_BYTES]) {
    PublicKeyText self;
    sodium_bin2hex(self.text, sizeof self.text, key, KEY_BYTES);
    return self;
}

static bool from_hex(const char *text, uint8_t *bytes, size_t size) {
    return strlen(text) == 2 * size &&
           sodium_hex2bin(bytes, size, text, 2 * size, NULL, NULL, NULL) == 0;
}

static bool read_key(const KeyForm *form, const char *path, uint8_t key[KEY_BYTES],
                     Diagnostic *diagnostic) {
    TextFile file = {0};
    if (!text_file_read(&file, path, diagnostic)) {
        return false;
    }
    char begin[64];
    snprintf(begin, sizeof begin, "-----BEGIN %s-----", form->label);
    const char *found = strstr(file.text, begin);
    const char *body = found != NULL ? found + strlen(begin) : "";
    uint8_t der[LONGEST_WRAPPING + KEY_BYTES];
    size_t size = 0;
    const bool fits = sodium_base642bin(der, sizeof der, body, strcspn(body, "-"), " \t\r\n", &size,
                                        NULL, sodium_base64_VARIANT_ORIGINAL) == 0 &&
                      size == form->wrapping_size + KEY_BYTES &&
                      memcmp(der, form->wrapping, form->wrapping_size) == 0;
    if (fits) {
        memcpy(key, der + form->wrapping_size, KEY_BYTES);
    }
    text_file_release(&file);
    return fits || diagnostic_fail(diagnostic, (Place){.file = path},
                                   "expected an Ed25519 %s, in a file that begins with %s; "
                                   "'railhil keygen --signing FILE' makes a pair",
                                   form->wanted, begin);
}

static bool write_key(const KeyForm *form, const char *path, const uint8_t key[KEY_BYTES],
                      Diagnostic *diagnostic) {
    uint8_t der[LONGEST_WRAPPING + KEY_BYTES];
    char body[2 * sizeof der];
    memcpy(der, form->wrapping, form->wrapping_size);
    memcpy(der + form->wrapping_size, key, KEY_BYTES);
    sodium_bin2base64(body, sizeof body, der, form->wrapping_size + KEY_BYTES,
                      sodium_base64_VARIANT_ORIGINAL);
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, form->mode);
    if (file < 0) {
        return diagnostic_fail_write(diagnostic, errno, (Place){.file = path}, "%s",
                                     errno == EEXIST ? "exists, and a key is never overwritten"
                                                     : strerror(errno));
    }
    const bool written = dprintf(file, "-----BEGIN %s-----\n%s\n-----END %s-----\n", form->label,
                                 body, form->label) > 0;
    if (close(file) == 0 && written) {
        return true;
    }
    diagnostic_fail_write(diagnostic, errno, (Place){.file = path}, "%s", strerror(errno));
    unlink(path);
    return false;
}

bool signing_generate(const char *path, PublicKeyText *public_key, Diagnostic *diagnostic) {
    uint8_t secret[crypto_sign_SECRETKEYBYTES];
    uint8_t public[KEY_BYTES];
    uint8_t seed[KEY_BYTES];
    char public_path[PATH_MAX];
    start_sodium();
    crypto_sign_keypair(public, secret);
    crypto_sign_ed25519_sk_to_seed(seed, secret);
    *public_key = public_text(public);
    snprintf(public_path, sizeof public_path, "%s.pub", path);
    if (!write_key(&SECRET, path, seed, diagnostic)) {
        return false;
    }
    if (!write_key(&PUBLIC, public_path, public, diagnostic)) {
        unlink(path);
        return false;
    }
    return true;
}

bool signing_read_public(const char *path, PublicKeyText *public_key, Diagnostic *diagnostic) {
    uint8_t key[KEY_BYTES];
    if (!from_hex(path, key, sizeof key) && !read_key(&PUBLIC, path, key, diagnostic)) {
        return false;
    }
    *public_key = public_text(key);
    return true;
}

static bool name_operator(Signer *self, const char *name, Diagnostic *diagnostic) {
    if (name == NULL) {
        const struct passwd *user = getpwuid(getuid());
        snprintf(self->operator_name, sizeof self->operator_name, "%s",
                 user != NULL ? user->pw_name : "unknown");
        return true;
    }
    TextFile checked = {0};
    bool plain = name[0] != '\0' && strlen(name) < sizeof self->operator_name &&
                 text_file_decode(&checked, "--operator", name, strlen(name), diagnostic);
    for (const char *at = name; *at != '\0'; at++) {
        plain = plain && !iscntrl((unsigned char)*at);
    }
    snprintf(self->operator_name, sizeof self->operator_name, "%s", plain ? checked.text : "");
    text_file_release(&checked);
    return plain || diagnostic_fail(diagnostic, (Place){.file = "--operator"},
                                    "expected a name of one line, in 1 to %zu bytes of UTF-8",
                                    sizeof self->operator_name - 1);
}

bool signer_load(Signer *self, const char *operator_name, const char *key_path,
                 Diagnostic *diagnostic) {
    uint8_t seed[KEY_BYTES];
    *self = (Signer){0};
    if (!name_operator(self, operator_name, diagnostic) ||
        (key_path != NULL && !read_key(&SECRET, key_path, seed, diagnostic))) {
        return false;
    }
    if (key_path != NULL) {
        uint8_t public[KEY_BYTES];
        start_sodium();
        crypto_sign_seed_keypair(public, self->secret_key, seed);
        self->public_key = public_text(public);
    }
    return true;
}

typedef struct {
    char text[sizeof MESSAGE_START + sizeof(HashText)];
} SignedMessage;

static SignedMessage message_for(const HashText *seal) {
    SignedMessage self;
    snprintf(self.text, sizeof self.text, MESSAGE_START "%s", seal->text);
    return self;
}

SignatureText signer_sign(const Signer *self, const HashText *seal) {
    const SignedMessage message = message_for(seal);
    uint8_t bytes[crypto_sign_BYTES];
    SignatureText signature;
    crypto_sign_detached(bytes, NULL, (const uint8_t *)message.text, strlen(message.text),
                         self->secret_key);
    sodium_bin2hex(signature.text, sizeof signature.text, bytes, sizeof bytes);
    return signature;
}

bool signature_holds(const char *signature, const char *public_key, const HashText *seal) {
    const SignedMessage message = message_for(seal);
    uint8_t bytes[crypto_sign_BYTES];
    uint8_t key[KEY_BYTES];
    start_sodium();
    return from_hex(signature, bytes, sizeof bytes) && from_hex(public_key, key, sizeof key) &&
           crypto_sign_verify_detached(bytes, (const uint8_t *)message.text, strlen(message.text),
                                       key) == 0;
}
