railhil_library(csp_conform csp_check evidence harness)

# The block's specification is part of the program, which must work without the checkout.
set(model ${PROJECT_SOURCE_DIR}/scenarios/csp/block.csp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${model})
file(READ ${model} bytes HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes ${bytes})
file(CONFIGURE OUTPUT block_csp.inc CONTENT "${bytes}\n")
target_include_directories(csp_conform PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
