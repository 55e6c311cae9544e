pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
railhil_library(cli dcca report fmea estimate csp_study conform control session display benchfile jsonschema emulator probe PkgConfig::JANSSON)
railhil_embed(cli shell/completion.sh starter/scenario.yaml starter/bench.yaml)
target_compile_definitions(cli PUBLIC RAILHIL_VERSION="${PROJECT_VERSION}")

add_executable(railhil main.c)
target_link_libraries(railhil PRIVATE cli)
