# Compiles the runtime library to the bitcode that the front end embeds.
find_program(DRUBA_LLVM_LINK llvm-link HINTS ${DRUBA_LLVM_PREFIX}/bin NO_DEFAULT_PATH REQUIRED)

file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/probe32.c "#include <errno.h>\n#include <pthread.h>\n")
execute_process(COMMAND ${DRUBA_CLANG} -m32 -fsyntax-only ${CMAKE_CURRENT_BINARY_DIR}/probe32.c
                RESULT_VARIABLE probe_status OUTPUT_QUIET ERROR_QUIET)
string(COMPARE EQUAL "${probe_status}" 0 DRUBA_HAS_32_BIT_HEADERS)

# Sets `result` to the library for pointers of `bits` bits. It is not optimised, because the optimiser moves
# accesses and makes undefined behaviour of values that the machine tracks as uninitialised.
function(druba_runtime_bitcode bits result)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/*/*.c)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/runtime${bits})
  file(MAKE_DIRECTORY ${folder})
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    set(part ${folder}/${name}.bc)
    add_custom_command(OUTPUT ${part} DEPENDS ${source} DEPFILE ${part}.d VERBATIM
      COMMAND ${DRUBA_CLANG} -m${bits} -O0 -ffreestanding -fno-builtin -fwrapv -Wall -Wextra
              -iquote ${CMAKE_CURRENT_FUNCTION_LIST_DIR} -iquote ${PROJECT_SOURCE_DIR}/frontend/include
              -MD -MF ${part}.d -emit-llvm -c ${source} -o ${part}
      COMMENT "Compiling ${name}.c for the ${bits}-bit runtime")
    list(APPEND parts ${part})
  endforeach()
  list(SORT parts)  # The order of the objects in memory must not depend on the folders.
  add_custom_command(OUTPUT ${folder}.bc DEPENDS ${parts} VERBATIM
    COMMAND ${DRUBA_LLVM_LINK} ${parts} -o ${folder}.bc
    COMMENT "Linking the ${bits}-bit runtime")
  set(${result} ${folder}.bc PARENT_SCOPE)
endfunction()
