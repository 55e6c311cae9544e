# What `cmake --install` puts under the prefix, and the Debian package that CPack makes of it.
set(data ${CMAKE_INSTALL_DATADIR}/railhil)
set(generated ${CMAKE_BINARY_DIR}/generated)
set(CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

install(TARGETS railhil)
install(TARGETS railhil-window DESTINATION ${CMAKE_INSTALL_LIBDIR}/railhil)

# Laid out as in the source, so that the manual's links and commands hold.
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${data})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/scenarios DESTINATION ${data}
        REGEX "/(evidence|__pycache__|[.][^/]*|[^/]*[.](sqlite[^/]*|key|pub))$" EXCLUDE
        PATTERN "*.py" PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                                   WORLD_READ WORLD_EXECUTE)

# Debian users look in doc/, but minimal systems empty it, so it holds only links.
file(RELATIVE_PATH doc_to_data ${CMAKE_INSTALL_FULL_DOCDIR} ${CMAKE_INSTALL_FULL_DATADIR}/railhil)
file(MAKE_DIRECTORY ${generated})
file(CREATE_LINK ${doc_to_data}/docs ${generated}/manual SYMBOLIC)
file(CREATE_LINK ${doc_to_data}/scenarios ${generated}/examples SYMBOLIC)
install(FILES ${generated}/manual ${generated}/examples TYPE DOC)

# Installs what `railhil generate KIND` prints.
function(railhil_generate kind name destination)
  add_custom_command(OUTPUT ${generated}/${name} DEPENDS railhil VERBATIM
                     COMMAND railhil generate ${kind} > ${generated}/${name})
  target_sources(generated PRIVATE ${generated}/${name})
  install(FILES ${generated}/${name} DESTINATION ${destination})
endfunction()

add_custom_command(OUTPUT ${generated}/railhil.1.gz DEPENDS railhil VERBATIM
                   COMMAND railhil generate man > ${generated}/railhil.1
                   COMMAND gzip -9nf ${generated}/railhil.1)
add_custom_target(generated ALL DEPENDS ${generated}/railhil.1.gz)
install(FILES ${generated}/railhil.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
railhil_generate(scenario-schema scenario.schema.json ${data}/schemas)
railhil_generate(bench-schema bench.schema.json ${data}/schemas)
railhil_generate(requirements-schema requirements.schema.json ${data}/schemas)
railhil_generate(bash railhil ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
railhil_generate(fish railhil.fish ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
# Debian's zsh looks in vendor-completions under /usr, and in site-functions under /usr/local.
install(CODE [[
  set(zsh_folder site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES "(^|/)usr/?$")
    set(zsh_folder vendor-completions)
  endif()]])
railhil_generate(zsh _railhil "${CMAKE_INSTALL_DATADIR}/zsh/\${zsh_folder}")

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_CONTACT "none (built from source)" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "hardware-in-the-loop railway simulator")
set(CPACK_PACKAGE_DESCRIPTION
    "Runs trains over a single-track line with block signals and level crossings,
against emulated controllers or real ones on Modbus or ZeroMQ. It injects
faults, checks safety invariants, and records evidence that can be verified,
replayed and reported.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
# dpkg-shlibdeps names the libraries, the window's too; it cannot know of the font. Without it
# CPack would only warn, and make a package that does not start.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-dejavu-core)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, python3, python3-zmq")
file(CONFIGURE OUTPUT ${generated}/before_packing.cmake @ONLY CONTENT [[
find_program(shlibdeps dpkg-shlibdeps)
find_program(file_tool file)
if(NOT shlibdeps OR NOT file_tool)
  message(FATAL_ERROR "Making the package needs two more: apt-get install dpkg-dev file")
endif()
# Whatever the builder's umask.
execute_process(COMMAND chmod -R go=rX ${CPACK_TEMPORARY_DIRECTORY} COMMAND_ERROR_IS_FATAL ANY)
]])
set(CPACK_PRE_BUILD_SCRIPTS ${generated}/before_packing.cmake)
include(CPack)
