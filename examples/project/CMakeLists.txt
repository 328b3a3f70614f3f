# With -DCMAKE_C_COMPILER=druba-cc, linking verifies the program. With any compiler, ctest verifies the harnesses.
cmake_minimum_required(VERSION 3.17)
project(bank C)

option(BROKEN "Build the form with the bug" OFF)
find_package(Threads REQUIRED)

add_library(account STATIC src/account.c src/withdraw.c)
target_include_directories(account PUBLIC include)
target_compile_definitions(account PRIVATE $<$<BOOL:${BROKEN}>:BROKEN>)
target_link_libraries(account PUBLIC Threads::Threads)

add_executable(bank main.c)
target_link_libraries(bank PRIVATE account)

enable_testing()
find_package(Druba REQUIRED)
foreach(customers 1 2 3)
  druba_add_test(customers_${customers} SOURCES main.c LIBRARIES account
                 DEFINITIONS CUSTOMERS=${customers} OPTIONS -check=race)
endforeach()
