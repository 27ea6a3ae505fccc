find_package(CLI11 2.1 REQUIRED)

add_executable(feasor_cli
  chart.cpp
  command.cpp
  generate.cpp
  info.cpp
  inputs.cpp
  json.cpp
  main.cpp
  maxfs.cpp
  project.cpp
  run.cpp
  svg.cpp
  system.cpp
  watcher.cpp)
feasor_configure(feasor_cli)
target_link_libraries(feasor_cli PRIVATE
  feasor::feasor CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set_target_properties(feasor_cli PROPERTIES
  OUTPUT_NAME feasor RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}"
  INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
install(TARGETS feasor_cli)
