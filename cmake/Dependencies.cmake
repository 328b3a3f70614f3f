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

# Loading the shared LLVM and Clang takes longer than checking a small program, so their archives are used if they
# are there. Sanitizers need the shared ones, whose inline functions stay apart from our instrumented copies.
option(DRUBA_STATIC_LLVM "Link LLVM and Clang into the programs" ON)
set(library_folder ${DRUBA_LLVM_PREFIX}/lib)
find_library(DRUBA_ZLIB NAMES z libz.so.1)
find_library(DRUBA_ZSTD NAMES zstd libzstd.so.1)
if(DRUBA_STATIC_LLVM AND NOT DRUBA_SANITIZE AND DRUBA_ZLIB AND DRUBA_ZSTD
   AND EXISTS ${library_folder}/libLLVMCore.a AND EXISTS ${library_folder}/libclangAST.a)
  file(GLOB archives ${library_folder}/libLLVM*.a ${library_folder}/libclang*.a)
  list(JOIN archives " " archives)
  # A linker script, so that the linker finds the order among them.
  set(script ${PROJECT_BINARY_DIR}/llvm-archives.ld)
  file(CONFIGURE OUTPUT ${script} CONTENT "GROUP(${archives} ${DRUBA_ZLIB} ${DRUBA_ZSTD})\n")
  set_target_properties(external::llvm external::clang PROPERTIES
    IMPORTED_LOCATION ${script} INTERFACE_LINK_OPTIONS "-no-pie;LINKER:--gc-sections")
endif()

# The same goes for the thirty shared libraries that Abseil's tables bring along.
get_directory_property(imported IMPORTED_TARGETS)
list(FILTER imported INCLUDE REGEX "^absl::")
foreach(target IN LISTS imported)
  get_target_property(type ${target} TYPE)
  if(type STREQUAL SHARED_LIBRARY AND DRUBA_STATIC_LLVM AND NOT DRUBA_SANITIZE)
    get_target_property(location ${target} LOCATION)
    get_target_property(configurations ${target} IMPORTED_CONFIGURATIONS)
    string(REGEX REPLACE "\\.so[.0-9]*$" .a archive ${location})
    if(EXISTS ${archive})
      list(GET configurations 0 configuration)
      set_target_properties(${target} PROPERTIES IMPORTED_LOCATION_${configuration} ${archive})
    endif()
  endif()
endforeach()
