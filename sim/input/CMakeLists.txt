pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
railhil_library(input base plant PkgConfig::YAML Threads::Threads)
