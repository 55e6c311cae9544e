#include "sim/cli/options/signing_options.h"

#include <string.h>

bool signing_options_read_signer(Signer *signer, const Arguments *arguments,
                                 Diagnostic *diagnostic) {
    return signer_load(signer, arguments_value(arguments, "operator"),
                       arguments_value(arguments, "sign"), diagnostic);
}

bool signing_options_read_demands(const Arguments *arguments, VerificationDemands *demands,
                                  PublicKeyText *key, Diagnostic *diagnostic) {
    const char *key_path = arguments_value(arguments, "key");
    const char *seal = arguments_value(arguments, "seal");
    const size_t digits = sizeof(HashText) - 1;
    *demands = (VerificationDemands){RAILHIL_VERSION, key_path != NULL ? key->text : NULL, seal};
    if (seal != NULL &&
        (strlen(seal) != digits || strspn(seal, "0123456789abcdefABCDEF") != digits)) {
        return diagnostic_fail(
            diagnostic, (Place){.file = "--seal"},
            "expected %zu hexadecimal digits, as printed when the evidence was written", digits);
    }
    return key_path == NULL || signing_read_public(key_path, key, diagnostic);
}
