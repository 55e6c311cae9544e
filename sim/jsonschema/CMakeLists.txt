pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
railhil_library(jsonschema scenario benchfile requirement PkgConfig::JANSSON)
