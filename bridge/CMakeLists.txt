pkg_check_modules(ZMQ REQUIRED IMPORTED_TARGET libzmq)
pkg_check_modules(MODBUS REQUIRED IMPORTED_TARGET libmodbus)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)

railhil_library(bridge base plant PkgConfig::ZMQ PkgConfig::MODBUS PkgConfig::JANSSON
                PkgConfig::XXHASH Threads::Threads)
add_subdirectory(emulator)
