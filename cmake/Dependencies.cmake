find_package(Threads REQUIRED)
find_package(absl REQUIRED)

find_program(DRUBA_LLVM_CONFIG llvm-config-19 REQUIRED)
execute_process(COMMAND ${DRUBA_LLVM_CONFIG} --prefix OUTPUT_VARIABLE DRUBA_LLVM_PREFIX
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_program(DRUBA_CLANG clang HINTS ${DRUBA_LLVM_PREFIX}/bin NO_DEFAULT_PATH REQUIRED)

function(druba_import name header library)
  find_path(DRUBA_${name}_INCLUDE ${header} HINTS ${DRUBA_LLVM_PREFIX}/include REQUIRED)
  find_library(DRUBA_${name}_LIBRARY ${library} HINTS ${DRUBA_LLVM_PREFIX}/lib REQUIRED)
  add_library(external::${name} UNKNOWN IMPORTED)
  set_target_properties(external::${name} PROPERTIES
    IMPORTED_LOCATION ${DRUBA_${name}_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${DRUBA_${name}_INCLUDE})
endfunction()

druba_import(llvm llvm/IR/Module.h LLVM-19)
druba_import(clang clang/AST/AST.h clang-cpp)
druba_import(z3 z3++.h z3)
