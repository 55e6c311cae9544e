pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

# One Criterion program from every C file in a folder of tests/.
function(railhil_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.c)
  string(REPLACE "/" "_" name "test_${folder}")
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE PkgConfig::CRITERION ${ARGN})
  add_test(NAME ${folder} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

add_library(trial STATIC trial.c)
target_link_libraries(trial PUBLIC scenario PkgConfig::CRITERION)

railhil_tests(plant trial)
railhil_tests(sim/base base)
railhil_tests(sim/input input)
railhil_tests(sim/hazard trial)
railhil_tests(sim/requirement requirement trial)
railhil_tests(sim/engine trial)
railhil_tests(sim/scenario trial)
railhil_tests(bridge emulator)
railhil_tests(sim/benchfile benchfile)
railhil_tests(sim/csp csp_check)
railhil_tests(sim/conform conform trial)
target_sources(test_sim_conform PRIVATE sim/requirement/judged.c)
railhil_tests(sim/dcca dcca trial)
target_sources(test_sim_dcca PRIVATE sim/engine/generate.c)
railhil_tests(sim/fmea fmea trial)
target_sources(test_sim_fmea PRIVATE sim/engine/generate.c)
railhil_tests(sim/results fmea estimate csp_study trial)
railhil_tests(sim/session session benchfile trial)
target_sources(test_sim_session PRIVATE sim/engine/generate.c)
railhil_tests(sim/display display session)
railhil_tests(viz viz viz_sdl scenario)

get_property(libraries GLOBAL PROPERTY RAILHIL_LIBRARIES)
list(REMOVE_ITEM libraries cli)
list(TRANSFORM libraries REPLACE "(.+)" "$<TARGET_FILE:\\1>")
add_test(NAME quiet_libraries COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/quiet_libraries.sh ${CMAKE_NM}
                                      $<TARGET_FILE:cli> ${libraries})

add_subdirectory(fuzz)
add_subdirectory(toy_controller)

# The program as users run it, with Debian's own Python, which has the independent peers.
file(GLOB e2e_files CONFIGURE_DEPENDS e2e/test_*.py)
foreach(file ${e2e_files})
  get_filename_component(name ${file} NAME_WE)
  string(REPLACE "test_" "e2e/" name ${name})
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "RAILHIL=$<TARGET_FILE:railhil>")
endforeach()
set_tests_properties(e2e/toy_controller PROPERTIES ENVIRONMENT "RAILHIL=$<TARGET_FILE:railhil_toy>")

add_test(NAME golden COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider
                             ${CMAKE_CURRENT_SOURCE_DIR}/golden)
set_tests_properties(golden PROPERTIES ENVIRONMENT "RAILHIL=$<TARGET_FILE:railhil>")

# The longest suites start first, so that none is left to run alone at the end.
set_tests_properties(golden e2e/verdicts e2e/fmea_bench e2e/fmea e2e/dcca e2e/unwatched e2e/storage
                     PROPERTIES COST 1000)

# Benchmarks are built, but are no tests.
add_executable(perf_bridge perf/bridge.c)
target_link_libraries(perf_bridge PRIVATE emulator)
add_executable(perf_display perf/display.c)
target_link_libraries(perf_display PRIVATE viz scenario bridge)
add_executable(perf_sabotage perf/sabotage.c sim/session/sabotage.c sim/session/simulated_bench.c
                             sim/session/plc.c sim/engine/generate.c)
target_link_libraries(perf_sabotage PRIVATE session benchfile trial)
