pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)
railhil_library(engine wording PkgConfig::XXHASH)
