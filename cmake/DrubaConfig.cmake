# The CMake package of druba-cc: the targets Druba::druba-cc and Druba::header, and druba_add_test().
if(CMAKE_VERSION VERSION_LESS 3.17)
  message(FATAL_ERROR "The Druba package needs CMake 3.17 or later")
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.17...3.25)

if(NOT TARGET Druba::druba-cc)
  # This file is in share/cmake/Druba, of an installation or of a build tree.
  get_filename_component(_druba_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_executable(Druba::druba-cc IMPORTED)
  set_target_properties(Druba::druba-cc PROPERTIES IMPORTED_LOCATION "${_druba_prefix}/bin/druba-cc")
  add_library(Druba::header INTERFACE IMPORTED)
  set_target_properties(Druba::header PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${_druba_prefix}/include")
  unset(_druba_prefix)
endif()

# Appends to the list `out` each item, made absolute from `base`, after `flag`.
function(_druba_append_paths out flag base)
  foreach(path IN LISTS ARGN)
    if(NOT path MATCHES "^\\$<")
      get_filename_component(path "${path}" ABSOLUTE BASE_DIR "${base}")
    endif()
    list(APPEND ${out} "${flag}${path}")
  endforeach()
  set(${out} "${${out}}" PARENT_SCOPE)
endfunction()

# Appends to the list `out` the C sources of `target`, its include directories and its definitions.
function(_druba_append_library out target)
  if(NOT TARGET ${target})
    message(FATAL_ERROR "druba_add_test: '${target}' in LIBRARIES is not a target")
  endif()
  get_target_property(sources ${target} SOURCES)
  get_target_property(directory ${target} SOURCE_DIR)
  list(FILTER sources INCLUDE REGEX "\\.c$|^\\$<")
  _druba_append_paths(${out} "" "${directory}" ${sources})
  set(flags -I -I -D -D)
  set(properties INCLUDE_DIRECTORIES INTERFACE_INCLUDE_DIRECTORIES COMPILE_DEFINITIONS INTERFACE_COMPILE_DEFINITIONS)
  foreach(flag property IN ZIP_LISTS flags properties)
    set(items "$<TARGET_PROPERTY:${target},${property}>")
    list(APPEND ${out} "$<$<BOOL:${items}>:${flag}$<JOIN:${items},$<SEMICOLON>${flag}>>")
  endforeach()
  set(${out} "${${out}}" PARENT_SCOPE)
endfunction()

# Adds a test that passes when druba-cc proves the harness safe.
#
#   druba_add_test(<name> SOURCES <file>... [LIBRARIES <target>...]
#                  [INCLUDE_DIRECTORIES <dir>...] [DEFINITIONS <macro>...] [PREDICATES <expression>...]
#                  [OPTIONS <word>...] [TIMEOUT <seconds>] [JOBS <n>] [ALLOW_UNKNOWN])
function(druba_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "ALLOW_UNKNOWN" "TIMEOUT;JOBS"
                        "SOURCES;LIBRARIES;INCLUDE_DIRECTORIES;DEFINITIONS;PREDICATES;OPTIONS")
  if(DEFINED arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "druba_add_test(${name}): unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
  elseif(NOT DEFINED arg_SOURCES)
    message(FATAL_ERROR "druba_add_test(${name}): SOURCES is missing")
  endif()
  if(NOT DEFINED arg_JOBS)
    set(arg_JOBS 1)
  endif()

  set(words -jobs=${arg_JOBS})
  if(DEFINED arg_TIMEOUT)
    list(APPEND words -timeout=${arg_TIMEOUT})
  endif()
  get_directory_property(includes INCLUDE_DIRECTORIES)
  get_directory_property(definitions COMPILE_DEFINITIONS)
  _druba_append_paths(words "" "${CMAKE_CURRENT_SOURCE_DIR}" ${arg_SOURCES})
  _druba_append_paths(words -I "${CMAKE_CURRENT_SOURCE_DIR}" ${arg_INCLUDE_DIRECTORIES} ${includes})
  foreach(library IN LISTS arg_LIBRARIES)
    _druba_append_library(words ${library})
  endforeach()
  list(APPEND definitions ${arg_DEFINITIONS})
  list(TRANSFORM definitions PREPEND -D REGEX "^[^-]")
  list(TRANSFORM arg_PREDICATES PREPEND -pred=)

  add_test(NAME ${name} COMMAND Druba::druba-cc ${words} ${definitions} ${arg_PREDICATES} ${arg_OPTIONS}
           COMMAND_EXPAND_LISTS)
  set_tests_properties(${name} PROPERTIES LABELS druba PROCESSORS ${arg_JOBS})
  if(arg_ALLOW_UNKNOWN)
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 2)
  endif()
endfunction()

cmake_policy(POP)
