pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)
railhil_library(evidence scenario breach benchfile bridge PkgConfig::SQLITE PkgConfig::SODIUM Threads::Threads)
