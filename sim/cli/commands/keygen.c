/* railhil keygen: makes a key pair, for an encrypted link or for signing evidence. */
#include <errno.h>
#include <stdio.h>

#include "bridge/zmq/curve_keys.h"
#include "sim/cli/command.h"
#include "sim/evidence/signing.h"

static ExitStatus announce(const Arguments *arguments, const char *public_key, const char *user) {
    const char *path = arguments->operands[0];
    if (arguments_flag(arguments, "json")) {
        command_print_json(json_pack("{ss}", "public_key", public_key));
    } else {
        printf("%s is the secret key, and stays on this PC.\n", path);
        printf("%s" KEY_PUBLIC_SUFFIX " is the public key, for %s: %s\n", path, user, public_key);
    }
    return EXIT_PASS;
}

static ExitStatus run(const Arguments *arguments) {
    const char *path = arguments->operands[0];
    if (arguments_flag(arguments, "signing")) {
        PublicKeyText signing_key;
        Diagnostic diagnostic;
        return signing_generate(path, &signing_key, &diagnostic)
                   ? announce(arguments, signing_key.text, "the assessor")
                   : command_refuse(&diagnostic);
    }
    CurveKey public_key;
    Reason why;
    return keys_generate(path, &public_key, &why)
               ? announce(arguments, public_key.text, "the other end")
               : command_error(arguments, command_write_status(errno), "%s", why.text);
}

static const Option OPTIONS[] = {
    {"signing", .help = "make an Ed25519 pair, for --sign and 'verify --key'"},
    {"json", NULL, "print the public key as JSON", .required = false},
    {0},
};

const Command KEYGEN_COMMAND = {
    .name = "keygen",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Make a key pair: CURVE for ZeroMQ beyond loopback, or one to sign evidence",
    .description =
        "Writes the secret key to FILE and the public key to FILE.pub, and overwrites neither.\n"
        "For ZeroMQ make a pair for each end, and name them in the bench file as 'server_key' "
        "(the\n"
        "end that listens) and 'client_key'. Each needs its own secret key and the other's public "
        "one.",
    .example = "railhil keygen bridge.key",
    .options = OPTIONS,
    .run = run,
};
