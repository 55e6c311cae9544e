cmake_minimum_required(VERSION 3.25)
project(railhil VERSION 0.2.0 LANGUAGES C)

option(RAILHIL_TESTS "Build the tests" ON)
option(RAILHIL_WERROR "Treat compiler warnings as errors" OFF)
option(RAILHIL_FUZZ "Link the targets in tests/fuzz to libFuzzer; needs clang" OFF)
set(RAILHIL_SANITIZE "" CACHE STRING "Value of -fsanitize=, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
# Assertions stay on: a crash is better than a verdict from a broken model.
set(CMAKE_C_FLAGS_RELEASE "-O2")

# Fused multiply-add would make event times, and so digests, depend on the processor.
add_compile_options(-ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                    -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wundef -Wvla)
# Without this, position-independent code may not inline a function that other files can call.
add_compile_options(-fno-semantic-interposition)
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  # Messages are cut to their buffers on purpose.
  add_compile_options(-Wno-format-truncation)
endif()
if(RAILHIL_WERROR)
  add_compile_options(-Werror)
endif()
if(RAILHIL_SANITIZE)
  add_compile_options(-fsanitize=${RAILHIL_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RAILHIL_SANITIZE})
endif()
if(RAILHIL_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
add_compile_definitions(_GNU_SOURCE)
include_directories(${PROJECT_SOURCE_DIR})

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# A static library from every C file in the current folder, and in those of its subfolders that
# are no library themselves.
function(railhil_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
  file(GLOB others */CMakeLists.txt)
  foreach(other ${others})
    cmake_path(REMOVE_FILENAME other)
    file(GLOB_RECURSE theirs ${other}*.c)
    list(REMOVE_ITEM sources ${theirs})
  endforeach()
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
  set_property(GLOBAL APPEND PROPERTY RAILHIL_LIBRARIES ${name})
endfunction()

# Compiles text files into a target, each as an array named after it: page.css is PAGE_CSS.
function(railhil_embed target)
  set(arrays "")
  foreach(path ${ARGN})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    file(READ ${path} hex HEX)
    string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${hex}")
    cmake_path(GET path FILENAME name)
    string(MAKE_C_IDENTIFIER ${name} name)
    string(TOUPPER ${name} name)
    string(APPEND arrays "const char ${name}[] = {${bytes}0};\n")
  endforeach()
  file(CONFIGURE OUTPUT embedded.c CONTENT "${arrays}")
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded.c)
endfunction()

include(GNUInstallDirs)

add_subdirectory(plant)
add_subdirectory(bridge)
add_subdirectory(viz)

add_subdirectory(sim)
include(sim/cli/install.cmake)

if(RAILHIL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
