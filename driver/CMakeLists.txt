# The report page is compiled in as one string.
foreach(part css js html)
  set(file ${CMAKE_CURRENT_SOURCE_DIR}/page/page.${part})
  file(READ ${file} DRUBA_PAGE_${part})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endforeach()
string(CONFIGURE "${DRUBA_PAGE_html}" DRUBA_PAGE @ONLY)
configure_file(page/page_parts.h.in generated/page_parts.h @ONLY)

druba_library(druba_driver)
target_link_libraries(druba_driver PUBLIC druba_abstraction)
target_include_directories(druba_driver PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_definitions(druba_driver PRIVATE DRUBA_VERSION="${PROJECT_VERSION}" DRUBA_CLANG="${DRUBA_CLANG}")
# Nothing here is hot, and it compiles in much less time.
target_compile_options(druba_driver PRIVATE $<$<CONFIG:Release>:-O1>)

add_executable(druba-cc main.cpp)
target_link_libraries(druba-cc PRIVATE druba_driver)
