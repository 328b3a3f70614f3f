# The build tree is laid out like an installation: bin/, include/ and share/. Both are relocatable, as druba-cc
# and the CMake package find the rest by relative paths, which is why these folders are not configurable.
include(CMakePackageConfigHelpers)

set(share ${PROJECT_BINARY_DIR}/share)
configure_file(frontend/runtime/include/druba.h include/druba.h COPYONLY)
configure_file(cmake/DrubaConfig.cmake ${share}/cmake/Druba/DrubaConfig.cmake COPYONLY)
write_basic_package_version_file(${share}/cmake/Druba/DrubaConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

set(manual ${share}/man/man1/druba-cc.1)
set(completion ${share}/bash-completion/completions/druba-cc)
file(MAKE_DIRECTORY ${share}/man/man1 ${share}/bash-completion/completions)
add_custom_command(OUTPUT ${manual} ${completion} DEPENDS druba-cc VERBATIM
                   COMMAND druba-cc -generate=man > ${manual}
                   COMMAND druba-cc -generate=bash > ${completion})
add_custom_target(documents ALL DEPENDS ${manual} ${completion})

install(TARGETS druba-cc DESTINATION bin)
# CMake takes druba-cc for a cross compiler, and looks for these for link-time optimisation. Objects are native.
foreach(tool ar ranlib)
  file(CONFIGURE OUTPUT bin/druba-llvm-${tool} CONTENT "#!/bin/sh\nexec ${tool} \"$@\"\n" @ONLY)
  file(CHMOD ${PROJECT_BINARY_DIR}/bin/druba-llvm-${tool} PERMISSIONS
       OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/druba-llvm-${tool} DESTINATION bin)
endforeach()
install(DIRECTORY ${PROJECT_BINARY_DIR}/include ${share} DESTINATION .)
install(DIRECTORY docs examples DESTINATION share/doc/druba PATTERN build EXCLUDE)
install(FILES README.md LICENSE DESTINATION share/doc/druba)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME druba-cc)
set(CPACK_PACKAGE_CONTACT "The druba-cc contributors" CACHE STRING "The Maintainer field of the Debian package")
set(CPACK_PACKAGE_DESCRIPTION "Proves that no schedule of a program's threads fails, or prints one that does.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "clang-19, libc6-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cvc5, gcc-multilib")
include(CPack)
