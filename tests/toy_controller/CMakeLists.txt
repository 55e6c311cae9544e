# The whole program once more, with one more file and one more row in the table of controller types.
# Nothing else is compiled again: the linker takes this table in place of the library's.
set(table ${PROJECT_SOURCE_DIR}/plant/controllers/controller_types.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
file(READ ${table} text)
string(REPLACE "/* end of the table */" "ROW(BELL_CONTROLLER)" text "${text}")
file(CONFIGURE OUTPUT controller_types.c CONTENT "${text}" @ONLY)

add_executable(railhil_toy ${PROJECT_SOURCE_DIR}/sim/cli/main.c bell.c
                           ${CMAKE_CURRENT_BINARY_DIR}/controller_types.c)
target_link_libraries(railhil_toy PRIVATE cli)
