# The whole program once more, with one more file and one more row of the table for each toy type.
# Nothing else is compiled again: the linker takes this table in place of the library's.
set(table ${PROJECT_SOURCE_DIR}/plant/controllers/type_table.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
file(READ ${table} text)
string(REPLACE "/* end of the table */" "ROW(BELL_CONTROLLER) ROW(DOOR_OPENER_CONTROLLER)"
               text "${text}")
file(CONFIGURE OUTPUT type_table.c CONTENT "${text}" @ONLY)

add_executable(railhil_toy ${PROJECT_SOURCE_DIR}/sim/cli/main.c bell.c door_opener.c
                           ${CMAKE_CURRENT_BINARY_DIR}/type_table.c)
target_link_libraries(railhil_toy PRIVATE cli)
# They stand for files of the plant.
set_property(SOURCE bell.c door_opener.c PROPERTY COMPILE_DEFINITIONS RAILHIL_WRITES_RUN_STATE)
