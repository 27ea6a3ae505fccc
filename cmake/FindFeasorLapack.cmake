# LAPACK and BLAS, as the target feasor::lapack and the list FEASOR_LAPACK_LIBRARIES. Find OpenMP
# first. In order, it takes:
#
# 1. LAPACK_LIBRARIES, if you or a parent project have set it;
# 2. MKL from MKLROOT or the prefix path, unless BLA_VENDOR names another library;
# 3. what CMake's FindLAPACK finds.
#
# FindLAPACK would give MKL Intel's OpenMP runtime whatever the compiler. Beside GCC's, that
# computes wrong numbers without an error. So MKL gets the layer that suits the compiler, and a pair
# that is still mixed is refused.
if(TARGET feasor::lapack)
  set(FeasorLapack_FOUND TRUE)
  return()
endif()

# Sets `result` to MKL's interface, threading layer and core, or to nothing.
function(feasor_find_mkl result)
  set(layer mkl_intel_thread)
  if("gomp" IN_LIST OpenMP_CXX_LIB_NAMES)
    set(layer mkl_gnu_thread)
  endif()
  # PyPI's packages have versioned file names only.
  find_library(FEASOR_MKL_CORE NAMES mkl_core libmkl_core.so.3 libmkl_core.so.2 NAMES_PER_DIR
               HINTS ENV MKLROOT PATH_SUFFIXES lib lib/intel64)
  set(${result} "" PARENT_SCOPE)
  if(NOT FEASOR_MKL_CORE)
    return()
  endif()
  set(libraries "")
  foreach(part mkl_intel_lp64 ${layer} mkl_core)
    string(REGEX REPLACE "mkl_core([^/]*)$" "${part}\\1" file "${FEASOR_MKL_CORE}")
    if(NOT EXISTS "${file}")
      message(FATAL_ERROR "MKL lacks ${file}. Install it, or pass -DBLA_VENDOR=OpenBLAS.")
    endif()
    list(APPEND libraries "${file}")
  endforeach()
  # The three need one another, and do not say so.
  if(FEASOR_MKL_CORE MATCHES "\\.a$")
    set(libraries -Wl,--start-group ${libraries} -Wl,--end-group)
  elseif(NOT APPLE)
    set(libraries -Wl,--push-state,--no-as-needed ${libraries} -Wl,--pop-state)
  endif()
  set(${result} ${libraries} ${CMAKE_DL_LIBS} PARENT_SCOPE)
endfunction()

function(feasor_refuse_mixed_lapack libraries)
  if("gomp" IN_LIST OpenMP_CXX_LIB_NAMES)
    set(foreign "mkl_intel_thread|iomp5|^(lib|-l)?omp(\\.|$)")
    set(layer mkl_gnu_thread)
  elseif("iomp5" IN_LIST OpenMP_CXX_LIB_NAMES)
    set(foreign "gomp|^(lib|-l)?omp(\\.|$)")
    set(layer mkl_intel_thread)
  else()
    set(foreign "gomp|iomp5")
    set(layer mkl_intel_thread)
  endif()
  foreach(library IN LISTS libraries)
    get_filename_component(name "${library}" NAME)
    if(name MATCHES "${foreign}")
      message(FATAL_ERROR
        "LAPACK links ${library}, which brings a second OpenMP runtime beside that of "
        "${CMAKE_CXX_COMPILER_ID}. The two together compute wrong results. With MKL, link ${layer} "
        "and no OpenMP library, or leave LAPACK_LIBRARIES and BLA_VENDOR unset and point MKLROOT "
        "at it. To do without MKL, pass -DBLA_VENDOR=OpenBLAS.")
    elseif(name MATCHES "ilp64|(blas|lapack)_?64")
      message(FATAL_ERROR
        "LAPACK links ${library}, which takes 64-bit integers. feasor and CHOLMOD pass 32-bit "
        "ones: link the LP64 library.")
    endif()
  endforeach()
endfunction()

set(FEASOR_LAPACK_LIBRARIES ${LAPACK_LIBRARIES})
if(NOT FEASOR_LAPACK_LIBRARIES AND "${BLA_VENDOR}$ENV{BLA_VENDOR}" MATCHES "^(All|Intel10_64lp)*$")
  feasor_find_mkl(FEASOR_LAPACK_LIBRARIES)
endif()
if(NOT FEASOR_LAPACK_LIBRARIES)
  find_package(LAPACK QUIET)
  if(LAPACK_FOUND)
    set(FEASOR_LAPACK_LIBRARIES ${LAPACK_LINKER_FLAGS} ${LAPACK_LIBRARIES})
  endif()
endif()
feasor_refuse_mixed_lapack("${FEASOR_LAPACK_LIBRARIES}")

# A compiler wrapper, such as Cray's, may link LAPACK by itself and leave the list empty.
set(feasor_lapack "${FEASOR_LAPACK_LIBRARIES}")
if(NOT feasor_lapack AND LAPACK_FOUND)
  set(feasor_lapack "the compiler's own")
endif()
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FeasorLapack REQUIRED_VARS feasor_lapack)
if(FeasorLapack_FOUND)
  add_library(feasor::lapack INTERFACE IMPORTED)
  target_link_libraries(feasor::lapack INTERFACE ${FEASOR_LAPACK_LIBRARIES})
endif()
