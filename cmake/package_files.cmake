# Runs during cmake --install. It fills the templates of this folder as mk/install.sh does.

function(pythread_write_package_files folder VERSION SONAME LIBDIR INCLUDEDIR)
  get_filename_component(PREFIX "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
  string(REGEX REPLACE "/$" "" PREFIX "${PREFIX}")

  foreach(name IN ITEMS PREFIX LIBDIR INCLUDEDIR)
    string(REGEX REPLACE "([\\\\ \"'#])" "\\\\\\1" PC_${name} "${${name}}")
  endforeach()
  foreach(name IN ITEMS LIBDIR INCLUDEDIR)
    if(NOT IS_ABSOLUTE "${${name}}")
      set(${name} "${PREFIX}/${${name}}")
      set(PC_${name} "\${prefix}/${PC_${name}}")
    endif()
  endforeach()

  foreach(file IN ITEMS pythread.pc pythreadConfig.cmake pythreadConfigVersion.cmake)
    configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${file}.in" "${folder}/${file}" @ONLY)
  endforeach()
endfunction()
