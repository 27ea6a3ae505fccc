# utf8proc, as the target feasor::utf8proc.
find_path(FEASOR_UTF8PROC_INCLUDE_DIR utf8proc.h)
find_library(FEASOR_UTF8PROC_LIBRARY utf8proc)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FeasorUtf8proc
  REQUIRED_VARS FEASOR_UTF8PROC_LIBRARY FEASOR_UTF8PROC_INCLUDE_DIR)

if(FeasorUtf8proc_FOUND AND NOT TARGET feasor::utf8proc)
  add_library(feasor::utf8proc UNKNOWN IMPORTED)
  set_target_properties(feasor::utf8proc PROPERTIES
    IMPORTED_LOCATION "${FEASOR_UTF8PROC_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${FEASOR_UTF8PROC_INCLUDE_DIR}")
endif()
